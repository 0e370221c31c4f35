package kmeans

import (
	"math"
	"slices"
)

// Match pairs rows with columns, one to one, so that the sum of their gains is the greatest,
// by the Kuhn-Munkres algorithm. It returns each row's column, or -1 if there were too few.
func Match(gains [][]float64) []int {
	rows, columns := len(gains), len(gains[0])
	n := max(rows, columns)
	cost := func(row, column int) float64 {
		if row < rows && column < columns {
			return -gains[row][column]
		}
		return 0
	}
	// Column n is where each row's search starts.
	rowPrice, columnPrice := make([]float64, n), make([]float64, n+1)
	rowOf, cameFrom := slices.Repeat([]int{-1}, n+1), make([]int, n)
	for row := range n {
		slack, reached := slices.Repeat([]float64{math.Inf(1)}, n+1), make([]bool, n+1)
		at := n
		for rowOf[n] = row; rowOf[at] >= 0; {
			reached[at] = true
			next := n
			for column := range n {
				if reached[column] {
					continue
				}
				if reduced := cost(rowOf[at], column) - rowPrice[rowOf[at]] - columnPrice[column]; reduced < slack[column] {
					slack[column], cameFrom[column] = reduced, at
				}
				if slack[column] < slack[next] {
					next = column
				}
			}
			step := slack[next]
			for column := range n + 1 {
				if reached[column] {
					rowPrice[rowOf[column]] += step
					columnPrice[column] -= step
				} else {
					slack[column] -= step
				}
			}
			at = next
		}
		for ; at != n; at = cameFrom[at] {
			rowOf[at] = rowOf[cameFrom[at]]
		}
	}
	matched := slices.Repeat([]int{-1}, rows)
	for column, row := range rowOf[:columns] {
		if row < rows {
			matched[row] = column
		}
	}
	return matched
}
