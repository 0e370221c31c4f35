// A pool of threads. Goroutines would stall here: one that waits for XLA keeps its core from the others
// for up to 10 ms. Nor can XLA call Go before every package is initialised, which is when notebooks fit.
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>

#include "pool.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t posted = PTHREAD_COND_INITIALIZER, completed = PTHREAD_COND_INITIALIZER;
static long threads = 1;
static struct loop {
	lcnb_work *work;
	const void *job;
	long workers, count, next, finished;
} loop;

// drain is entered and left with the lock held.
static void drain(long worker) {
	// XLA's threads flush subnormal numbers, and a result must not depend on its thread.
	fenv_t usual;
	fegetenv(&usual);
	fesetenv(FE_DFL_ENV);
	while (worker < loop.workers && loop.next < loop.count) {
		struct loop taken = loop;
		loop.next++;
		pthread_mutex_unlock(&lock);
		taken.work(taken.job, taken.next, worker);
		pthread_mutex_lock(&lock);
		if (++loop.finished == loop.count) pthread_cond_signal(&completed);
	}
	fesetenv(&usual);
}

static void *help(void *worker) {
	sigset_t all;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, NULL); // Signals are Go's business.
	pthread_mutex_lock(&lock);
	for (;;) {
		drain((intptr_t)worker);
		pthread_cond_wait(&posted, &lock);
	}
	return NULL;
}

void lcnb_for(long workers, long count, lcnb_work *work, const void *job) {
	pthread_mutex_lock(&lock);
	loop = (struct loop){work, job, workers, count};
	pthread_t thread;
	while (threads < workers && pthread_create(&thread, NULL, help, (void *)(intptr_t)threads) == 0) threads++;
	for (long woken = 1; woken < workers && woken < count; woken++) pthread_cond_signal(&posted);
	drain(0);
	while (loop.finished < count) pthread_cond_wait(&completed, &lock);
	pthread_mutex_unlock(&lock);
}
