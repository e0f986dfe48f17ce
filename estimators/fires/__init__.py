"""From satellite detections to fires."""
