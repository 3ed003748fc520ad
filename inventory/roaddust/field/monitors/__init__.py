"""What a kerbside and a background monitor say of a street's emission factor, and of the wetness schemes."""
