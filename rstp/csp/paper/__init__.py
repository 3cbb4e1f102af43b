"""The search of Aron and Van Hentenryck, with their bound, pruning and branching."""
