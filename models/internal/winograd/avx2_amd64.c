#include <immintrin.h>

#define LANES 8
#define TARGET __attribute__((target("avx2,fma")))
#define KERNELS lcnb_avx2
#define MAX _mm256_max_ps
#define FIRST(n) _mm256_cmpgt_epi32(_mm256_set1_epi32(n), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7))
#define LOAD_FIRST(from, n) _mm256_maskload_ps(from, FIRST(n))
#define STORE_FIRST(to, n, v) _mm256_maskstore_ps(to, FIRST(n), v)
#include "kernels.h"
