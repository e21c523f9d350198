"""Speed, memory and accuracy, each as a ratio or a score from one run. See docs/performance.md."""
