"""The language server. `editing` has the answers, and this puts them in the protocol's terms."""
