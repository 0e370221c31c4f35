// Package score measures maps against the truth.
//
// Core names:
//
//   - [Compare] scores one map, and returns a [Report].
//   - [Evaluate] and [EvaluateChange] score a model over many scenes or pairs.
//   - [MeasureStrength] gives the average precision of a strength of change.
//   - [MeasureAreas] gives the area of each class.
//
// Where there is no truth, [DrawSample] picks points for someone to check, and [Estimate]
// turns them into areas and accuracies with confidence intervals.
//
// A measure that the pixels do not define, such as the recall of a class that is
// absent from the truth, is NaN, and null in JSON. It is left out of means.
package score
