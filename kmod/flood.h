/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_FLOOD_H
#define _MARAS_FLOOD_H

#include <linux/in6.h>
#include <linux/siphash.h>
#include <linux/skbuff.h>

#define MARAS_FLOOD_SETS 256
#define MARAS_FLOOD_WAYS 16
#define MARAS_FLOOD_SOURCES 64

enum maras_flood_verdict {
	MARAS_FLOOD_RELAY, /* new */
	MARAS_FLOOD_OVER_RATE, /* new, but not to be passed on */
	MARAS_FLOOD_REPEAT, /* seen, but its sender means it again */
	MARAS_FLOOD_COPY, /* seen */
};

struct maras_flooded {
	u32 hash;
	u32 seen;
	u16 sender;
	bool relayed;
};

/* @debt is in bytes times HZ, so that paying it off needs no division. */
struct maras_ration {
	u64 debt;
	unsigned long paid;
};

struct maras_source {
	struct in6_addr address;
	struct maras_ration ration;
};

/* The caller serialises access. */
struct maras_flood {
	siphash_key_t key;
	u32 rate;
	struct maras_ration all;
	struct maras_source sources[MARAS_FLOOD_SOURCES];
	struct maras_flooded sets[MARAS_FLOOD_SETS][MARAS_FLOOD_WAYS];
};

/* @flood is zeroed. @rate is in bytes a second. */
void maras_flood_init(struct maras_flood *flood, u32 rate);
enum maras_flood_verdict maras_flood_judge(struct maras_flood *flood,
					   const struct sk_buff *skb,
					   const struct net_device *in);

#endif /* _MARAS_FLOOD_H */
