"""From search annotations to the flat arrays that the engines follow."""
