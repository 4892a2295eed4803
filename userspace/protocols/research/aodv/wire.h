/* SPDX-License-Identifier: GPL-2.0-only */
/* The four messages of RFC 3561, section 5. For IPv6, addresses are longer. */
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

/* An affinity of 1. Sums stop at UINT32_MAX. */
#define AODV_AFFINITY_UNIT (1 << 24)

/* Not in the RFC: EORP's extension of a request or reply. */
struct aodv_guidance {
	bool is_present;
	/* Every relay is to pass the request on, whatever it has learnt. */
	bool is_open;
	/* The reply comes back, from a relay that is on another path. */
	bool is_refused;
	/* The sender's, or 0 if it has none. */
	uint16_t region;
	uint32_t affinity;
	/* Of the request, which a reply of the RFC does not name. */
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
	/* Not in the RFC: the destination is to raise its number first. */
	bool wants_new_sequence;
	struct aodv_guidance guidance;
};

struct aodv_reply {
	bool wants_ack;
	uint8_t hops;
	struct address destination;
	uint32_t sequence;
	struct address originator;
	uint32_t lifetime_ms;
	struct aodv_guidance guidance;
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

/* False if the bytes are not one whole message and extensions to skip. */
bool aodv_wire_read(struct aodv_message *message, const uint8_t *bytes,
		    size_t length, enum family family);
/* Returns the length, which is at most AODV_MAX_LENGTH. */
size_t aodv_wire_write(const struct aodv_message *message, uint8_t *bytes,
		       enum family family);

#endif
