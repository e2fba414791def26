"""What a study file may say: its tables and keys, before they meet the model."""
