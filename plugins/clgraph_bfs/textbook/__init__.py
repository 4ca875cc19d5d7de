"""The classic variants of BFS, each as its paper describes it, for comparison and teaching."""
