/* SPDX-License-Identifier: GPL-2.0-only */
/* The messages of RFC 3561, section 5. In IPv6, only the addresses differ. */
#ifndef PROTOCOLS_RESEARCH_AODV_WIRE_H
#define PROTOCOLS_RESEARCH_AODV_WIRE_H

#include "lib/address.h"

#define AODV_PORT 654
#define AODV_MAX_UNREACHABLE 255
#define AODV_ERROR_LENGTH(count, family) \
	(4 + (4 + family_length(family)) * (count))
#define AODV_MAX_LENGTH (4 + (4 + ADDRESS_MAX_LENGTH) * AODV_MAX_UNREACHABLE)

enum aodv_type {
	AODV_REQUEST = 1,
	AODV_REPLY,
	AODV_ERROR,
	AODV_REPLY_ACK,
};

/* An affinity of 1 in fixed point. Sums saturate at UINT32_MAX. */
#define AODV_AFFINITY_UNIT (1 << 24)

/* EORP adds this extension (section 9) to a request or a reply. */
struct aodv_extension {
	bool is_present;
	/* Every relay must forward the request, whatever its history says. */
	bool is_forced;
	/* The reply is being returned by a relay that is on another path. */
	bool is_refused;
	/* The sender's region, or 0 if it has none. */
	uint16_t region;
	uint32_t affinity;
	/* The RREQ ID, which a plain reply does not carry. */
	uint32_t id;
};

static inline uint32_t aodv_affinity_add(uint32_t sum, double affinity)
{
	double total = sum + affinity * AODV_AFFINITY_UNIT + 0.5;

	return total < UINT32_MAX ? (uint32_t)total : UINT32_MAX;
}

struct aodv_request {
	bool gratuitous;
	bool destination_only;
	bool unknown_sequence;
	uint8_t hops;
	uint32_t id;
	struct address destination;
	uint32_t destination_sequence;
	struct address originator;
	uint32_t originator_sequence;
	/* Our own flag: the destination must increment its sequence number. */
	bool wants_new_sequence;
	struct aodv_extension extension;
};

struct aodv_reply {
	bool wants_ack;
	uint8_t hops;
	struct address destination;
	uint32_t sequence;
	struct address originator;
	uint32_t lifetime_ms;
	struct aodv_extension extension;
};

struct aodv_unreachable {
	struct address destination;
	uint32_t sequence;
};

struct aodv_error {
	bool no_delete;
	uint8_t count;
	struct aodv_unreachable unreachable[AODV_MAX_UNREACHABLE];
};

struct aodv_message {
	enum aodv_type type;
	union {
		struct aodv_request request;
		struct aodv_reply reply;
		struct aodv_error error;
	};
};

/* Accepts exactly one message, with any extensions that may be skipped. */
bool aodv_wire_read(struct aodv_message *message, const uint8_t *bytes,
		    size_t length, enum family family);
/* Returns the length, which is at most AODV_MAX_LENGTH. */
size_t aodv_wire_write(const struct aodv_message *message, uint8_t *bytes,
		       enum family family);

#endif
