// Mutexes, conditions, barriers, semaphores, read-write locks, once, and data that is a thread's own.
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define WORKERS 3
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t readers = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_barrier_t barrier;
static pthread_key_t key;
static sem_t finished;
static long total, turn, begun, destroyed, serial, torn, pair[2];
static _Thread_local int own = 5;

static void begin(void) { begun++; }
static void destroy(void *block) {
    free(block);
    __sync_fetch_and_add(&destroyed, 1);
}

static void *work(void *argument) {
    long me = (long)argument;
    pthread_once(&once, begin);
    pthread_setspecific(key, malloc(5000));
    errno = 100 + me;
    for (int i = 0; i < 60; i++) {
        pthread_mutex_lock(&lock);
        long seen = total;
        own++;
        total = seen + 1;
        pthread_mutex_unlock(&lock);
    }
    int kept_errno = errno == 100 + me;
    for (int i = 0; i < 10; i++) {
        pthread_rwlock_wrlock(&readers);
        pair[0]++;
        pair[1]++;
        pthread_rwlock_unlock(&readers);
        pthread_rwlock_rdlock(&readers);
        if (pair[0] != pair[1]) torn = 1;
        pthread_rwlock_unlock(&readers);
        if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD) serial++;
    }
    pthread_mutex_lock(&lock);
    while (turn != WORKERS - 1 - me) pthread_cond_wait(&changed, &lock);
    printf("worker %ld has %d, and its errno %d\n", me, own, kept_errno);
    turn++;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
    sem_post(&finished);
    return (void *)(me * me);
}

int main(void) {
    pthread_t threads[WORKERS];
    pthread_barrier_init(&barrier, NULL, WORKERS);
    pthread_key_create(&key, destroy);
    sem_init(&finished, 0, 0);
    for (long i = 0; i < WORKERS; i++) pthread_create(&threads[i], NULL, work, (void *)i);
    for (int i = 0; i < WORKERS; i++) sem_wait(&finished);
    for (int i = 0; i < WORKERS; i++) {
        void *result;
        pthread_join(threads[i], &result);
        printf("joined %ld\n", (long)result);
    }
    printf("total %ld, own %d, once %ld, destroyed %ld, serial %ld, torn %ld\n", total, own, begun, destroyed, serial, torn);

    struct timespec soon;
    clock_gettime(CLOCK_REALTIME, &soon);
    clockid_t own_clock;
    struct timespec used;
    pthread_getcpuclockid(pthread_self(), &own_clock);
    printf("has used time %d\n", clock_gettime(own_clock, &used) == 0 && used.tv_sec + used.tv_nsec > 0);
    pthread_mutex_lock(&lock);
    printf("busy %d\n", pthread_mutex_trylock(&lock) == EBUSY);
    printf("timed out %d\n", pthread_cond_timedwait(&changed, &lock, &soon) == ETIMEDOUT);
}
