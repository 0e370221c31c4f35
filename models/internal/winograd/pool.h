typedef void lcnb_work(const void *job, long item, long worker);

// lcnb_for does each item below count, and waits for all. The caller is worker 0. Callers must take turns.
void lcnb_for(long workers, long count, lcnb_work *work, const void *job);
