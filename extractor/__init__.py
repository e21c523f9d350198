"""Text to evidence, with no database: cleaning, sentences, clusters, topics and estimates."""
