/* SPDX-License-Identifier: GPL-2.0-only */
/* Bounds on the packet path, for mesh.h and for the tests' model of the module. */

/*
 * TX status costs a copy and mac80211's fast path, so at high rates it is
 * requested only for a sample. A local packet that we own no longer counts
 * against its sender's socket buffer, so fewer of those may be pending.
 */
#define MARAS_PENDING_MAX 64
#define MARAS_PENDING_MAX_LOCAL 8
#define MARAS_PENDING_TIMEOUT HZ
#define MARAS_BURST_MAX 50
#define MARAS_BURST_LENGTH (HZ / 20)
#define MARAS_NOTIFY_INTERVAL (HZ / 50)
/* This many pending frames make a standing queue. */
#define MARAS_BACKLOG 4
/* A packet that has failed this often at one node is not salvaged again. */
#define MARAS_MAX_FAILURES 12

/* Half of the first two is kept for established routes, whatever floods in. */
#define MARAS_HOLD_QUEUES 512
#define MARAS_HOLD_BYTES (4 << 20)
#define MARAS_HOLD_PACKETS 128 /* in one queue */
#define MARAS_HOLD_TICK (HZ / 10)
#define MARAS_HOLD_RENOTIFY (HZ / 2)

#define MARAS_FLOW_BATCH_SIZE 64
/* How often a full batch may be sent ahead of its timer, between expiries. */
#define MARAS_FLOW_EARLY_FLUSHES 8
/* The same for samples, which can wait: enough for 1,000 routes a second. */
#define MARAS_FLOW_SAMPLE_FLUSHES 1
