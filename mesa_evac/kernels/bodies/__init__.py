"""What discs and spherocylinders share: packing, moving and counting."""
