/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The gateways that take packets for their uplinks by tunnel, and which of them
 * is best for this node. Unlike the election in gateway.h, the choice binds no
 * other node. Documentation/users/gateways.md has the rules.
 */
#ifndef MARASD_SERVICES_UPLINK_H
#define MARASD_SERVICES_UPLINK_H

#include "marasd/services/gateway.h"

#define UPLINK_MESSAGE_TYPE 244
#define UPLINK_LIMIT 64
#define UPLINK_MAX_SOURCES 4
#define UPLINK_INTERVAL_MS 6000

struct uplink_offer {
	/* 0 if there is no offer. */
	uint32_t speed_kbps;
	/* IPv6 packets from these prefixes must leave by this uplink. */
	size_t source_count;
	struct prefix sources[UPLINK_MAX_SOURCES];
};

/**
 * struct uplink - the uplink that another node offers
 * @gateway: the key
 * @offer: as last heard
 * @heard_ms: when that was
 * @interval_ms: the most time until the next one
 * @hops: how far its floods have come, on average
 * @cost: of the protocol's route to it, or 0 if there is none
 * @probed_ms: when it was last probed
 * @counted_ms: when @sent was read
 * @sent: &uplinks_ops.count_sent, as it was then
 * @unanswered: how many probes since its last echo
 * @down_ms: since when it has seemed dead, to this node or to a gateway; or 0
 * @reports: how many more of this node's offers are to say that it is dead
 * @is_abandoned: it has been down for so long that its connections may move
 */
struct uplink {
	struct address gateway;
	struct uplink_offer offer;
	int64_t heard_ms;
	uint32_t interval_ms;
	double hops;
	double cost;
	int64_t probed_ms;
	int64_t counted_ms;
	uint32_t sent;
	unsigned int unanswered;
	int64_t down_ms;
	unsigned int reports;
	bool is_abandoned;
};

struct uplinks;

/* None may call back. */
struct uplinks_ops {
	/* The chosen gateway, the list of gateways, an offer or an is_abandoned has changed. */
	void (*changed)(struct uplinks *uplinks);
	/* Sends a packet through the tunnel. If it returns, call uplinks_echo(). */
	void (*probe)(struct uplinks *uplinks, const struct address *gateway);
	/* A count that changes whenever this node sends through the tunnel. */
	uint32_t (*count_sent)(struct uplinks *uplinks);
};

struct uplinks {
	struct service service;
	const struct uplinks_ops *ops;
	/* Of struct uplink. */
	struct table table;
	/* The gateway for new connections, or "none". */
	struct address chosen;
	struct uplink_offer own;
	struct timer review;
	struct timer announce;
	int64_t announced_ms;
	unsigned int repeats;
	/* The owner sets it while packets go by tunnel, which is then probed. */
	bool is_in_use;
};

/* It runs until the node ends, and sends nothing until it has an offer. */
void uplinks_start(struct uplinks *uplinks, struct node *node,
		   const struct uplinks_ops *ops);
void uplinks_offer(struct uplinks *uplinks, const struct uplink_offer *offer);
/* Withdraws it at once, for a node that is about to end. */
void uplinks_leave(struct uplinks *uplinks);
void uplinks_echo(struct uplinks *uplinks, const struct address *gateway);
/*
 * The live gateway that follows this node, in a round by address that starts at
 * @first; or "none" if this node is the last.
 */
struct address uplinks_next(const struct uplinks *uplinks,
			    const struct address *first);

/* Why the prefix cannot be an uplink's source prefix, or NULL. */
const char *uplink_source_fault(const struct prefix *prefix);

#endif
