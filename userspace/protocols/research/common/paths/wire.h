/* SPDX-License-Identifier: GPL-2.0-only */
/* The messages of the protocols that route over whole paths. */
#ifndef PROTOCOLS_RESEARCH_COMMON_PATHS_WIRE_H
#define PROTOCOLS_RESEARCH_COMMON_PATHS_WIRE_H

#include "marasd/core/protocol.h"
#include "protocols/research/common/paths/path.h"

enum path_kind {
	PATH_SETUP,
	PATH_ERROR,
	PATH_MISSING,
	PATH_PROBE,
	PATH_ECHO,
	PATH_REQUEST,
	PATH_REPLY,
	PATH_LOAD,
	/* A protocol numbers its own kinds from here. */
	PATH_OWN_KINDS = 32,
};

enum path_tlv {
	PATH_TLV_NODES = 130,
	PATH_TLV_SOURCE,
	PATH_TLV_DESTINATION,
	PATH_TLV_COPIES,
	PATH_TLV_BROKEN,
	PATH_TLV_LOADS,
};

/* One node's queue, in packets. */
struct path_load {
	uint8_t length;
	uint8_t capacity;
};

/* Zero members are not sent. @loads belong to the first nodes of @path. */
struct path_message {
	uint8_t kind;
	uint8_t hop_limit;
	uint16_t sequence;
	struct path path;
	struct route_key key;
	struct copies copies;
	struct path_link broken;
	int load_count;
	struct path_load loads[PATH_MAX_NODES];
};

void path_message_write(const struct path_message *message, uint8_t type,
			size_t length_of_address,
			struct message_writer *writer);
/* Counts what it refuses. Only the source may be outside the mesh. */
bool path_message_read(struct path_message *message, struct node *node,
		       const struct message *raw);

#endif
