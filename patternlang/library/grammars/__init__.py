"""The rules that apply a grammar, and the words with which its productions draw."""
