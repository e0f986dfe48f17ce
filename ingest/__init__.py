"""A file in; tidy, validated frames in canonical names and units out."""
