"""What a store holds, and its export."""
