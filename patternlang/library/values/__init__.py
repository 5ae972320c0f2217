"""Built-ins that compute plain values: numbers, lists, chance, colours and shapes."""
