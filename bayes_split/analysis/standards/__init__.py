"""The standards' own analyses, whose figures stand beside ours."""
