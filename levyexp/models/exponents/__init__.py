"""From a user's formula for an exponent to a measure that schemes and references can rely on."""
