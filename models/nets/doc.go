// Package nets holds networks and losses as GoMLX graph functions. Your own have the
// same signatures as those here.
package nets
