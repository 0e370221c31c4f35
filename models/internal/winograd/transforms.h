// The one-dimensional transforms of F(4, 3), from Lavin and Gray (2016), section 4.3. Each reads and
// writes at a stride, so that it serves for both the columns and the rows of a tile.

// B transposed: six pixels to six points.
INLINE void spread_pixels(const vec *d, long i, vec *r, long o) {
	vec d0 = d[0], d1 = d[i], d2 = d[2 * i], d3 = d[3 * i], d4 = d[4 * i], d5 = d[5 * i];
	vec even = d4 - 4.0f * d2, odd = d3 - 4.0f * d1, far = d4 - d2, near = d3 - d1;
	r[0] = 4.0f * (d0 - d2) + far;
	r[o] = even + odd;
	r[2 * o] = even - odd;
	r[3 * o] = far + 2.0f * near;
	r[4 * o] = far - 2.0f * near;
	r[5 * o] = (d5 - d3) - 4.0f * near;
}

// G: three weights to six points.
INLINE void spread_weights(const vec *g, long i, vec *r, long o) {
	vec g0 = g[0], g1 = g[i], g2 = g[2 * i];
	vec ends = g0 + g2, tilted = g0 * (1.0f / 24) + g2 * (1.0f / 6);
	r[0] = g0 * 0.25f;
	r[o] = (ends + g1) * (-1.0f / 6);
	r[2 * o] = (ends - g1) * (-1.0f / 6);
	r[3 * o] = tilted + g1 * (1.0f / 12);
	r[4 * o] = tilted - g1 * (1.0f / 12);
	r[5 * o] = g2;
}

// A: the gradients of four outputs to six points.
INLINE void spread_outputs(const vec *y, long i, vec *r, long o) {
	vec y0 = y[0], y1 = y[i], y2 = y[2 * i], y3 = y[3 * i];
	vec even = y0 + y2, odd = y1 + y3, steep_even = y0 + 4.0f * y2, steep_odd = y1 + 4.0f * y3;
	r[0] = y0;
	r[o] = even + odd;
	r[2 * o] = even - odd;
	r[3 * o] = steep_even + 2.0f * steep_odd;
	r[4 * o] = steep_even - 2.0f * steep_odd;
	r[5 * o] = y3;
}

// A transposed: six points to four outputs.
INLINE void gather_outputs(const vec *m, long i, vec *r, long o) {
	vec sum1 = m[i] + m[2 * i], less1 = m[i] - m[2 * i], sum2 = m[3 * i] + m[4 * i], less2 = m[3 * i] - m[4 * i];
	r[0] = m[0] + sum1 + sum2;
	r[o] = less1 + 2.0f * less2;
	r[2 * o] = sum1 + 4.0f * sum2;
	r[3 * o] = less1 + 8.0f * less2 + m[5 * i];
}

// G transposed: six points to the gradients of three weights.
INLINE void gather_weights(const vec *m, long i, vec *r, long o) {
	vec sum1 = m[i] + m[2 * i], sum2 = m[3 * i] + m[4 * i];
	r[0] = m[0] * 0.25f - sum1 * (1.0f / 6) + sum2 * (1.0f / 24);
	r[o] = (m[2 * i] - m[i]) * (1.0f / 6) + (m[3 * i] - m[4 * i]) * (1.0f / 12);
	r[2 * o] = (sum2 - sum1) * (1.0f / 6) + m[5 * i];
}
