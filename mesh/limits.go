package mesh

import "errors"

// MaxNodes is the most vertices that a mesh or a boundary may have.
const MaxNodes = 20_000_000

// ErrTooLarge marks a mesh or a boundary that would exceed [MaxNodes].
var ErrTooLarge = errors.New("too large to mesh")
