-- A biome or season as the views spell it: lower case, with underscores between words.
create macro folded_key(given_key) as regexp_replace(lower(trim(given_key)), '[\s_-]+', '_', 'g');
