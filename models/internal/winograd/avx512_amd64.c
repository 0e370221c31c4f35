#include <immintrin.h>

#define LANES 16
#define TARGET __attribute__((target("avx512f,fma")))
#define KERNELS lcnb_avx512
#define MAX _mm512_max_ps
#define FIRST(n) ((__mmask16)((1u << (n)) - 1))
#define LOAD_FIRST(from, n) _mm512_maskz_loadu_ps(FIRST(n), from)
#define STORE_FIRST(to, n, v) _mm512_mask_storeu_ps(to, FIRST(n), v)
#include "kernels.h"
