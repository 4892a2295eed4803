/* SPDX-License-Identifier: GPL-2.0-only */
/* maras.ko, over generic netlink. Requests return 0 or a negative errno. */
#ifndef MARASD_LINUX_MODULE_H
#define MARASD_LINUX_MODULE_H

#include "lib/os/netlink.h"
#include "marasd/core/node.h"

/* What the daemon decides, where struct forwarding is the protocol's part. */
struct module_settings {
	uint16_t control_port;
	unsigned int linger_ms;
	unsigned int multicast_rate;
	/* Keep the tables that are there, or else fail. */
	bool takes_over;
};

struct module {
	struct nl_sock *requests;
	/* The one that attaches, and is told of events. */
	struct nl_sock *events;
	int family;
	/* Those that were asked for, and that the module has. */
	uint32_t features;
	/* What the last module_attach() that succeeded gave it. */
	struct forwarding forwarding;
	struct module_settings settings;
};

struct module_status {
	unsigned int version;
	uint32_t features;
	/* The port ID of the socket that attached, or 0. */
	uint32_t owner;
	uint32_t kept_bytes;
};

struct module_hop {
	struct neighbour_key neighbour;
	uint64_t packets;
};

struct module_route {
	struct route_key key;
	size_t count;
	struct module_hop hops[MARAS_MAX_HOPS];
};

struct module_neighbour {
	struct neighbour_key key;
	struct tx_counts frames;
	unsigned int frames_queued;
	uint8_t link_address[LINK_ADDRESS_LENGTH];
	bool failed;
};

struct module_traffic {
	struct route_key key;
	struct neighbour_key neighbour;
	struct traffic counters;
};

static inline const char *module_neighbour_state(
	const struct module_neighbour *neighbour)
{
	if (neighbour->failed)
		return "failed";
	return neighbour->frames.is_doubted ? "suspect" : "usable";
}

typedef void module_traffic_reader(void *context,
				   const struct module_traffic *traffic);
typedef void module_route_reader(void *context,
				 const struct module_route *route);
typedef void module_neighbour_reader(void *context,
				     const struct module_neighbour *neighbour);

/* Whoever reads the module's events gives these. Each may make requests. */
struct module_listener {
	void (*no_route)(void *context, const struct route_key *key);
	void (*flow)(void *context, const struct neighbour_key *previous,
		     struct flow_report *flow);
	void (*frame_failed)(void *context,
			     const struct module_neighbour *neighbour);
	/* Events were lost, so the neighbours' counts must be asked for. */
	void (*overflow)(void *context);
};

extern const char *const module_counter_names[__MARAS_C_COUNT];

/* module.c: changes. */
int module_open(struct module *module, struct error *error);
void module_close(struct module *module);
/* Fails, and says which to upgrade, unless the module can serve this daemon. */
int module_check_release(struct module *module, uint32_t features,
			 struct error *error);
/* Looks the module up, and checks that it has the features that are @needed. */
int module_find(struct module *module, uint32_t needed, struct error *error);
int module_attach(struct module *module, const struct forwarding *forwarding,
		  const struct module_settings *settings, struct error *error);
/* Whether module_attach() would give the module nothing new. */
bool module_has_settings(const struct module *module,
			 const struct forwarding *forwarding,
			 const struct module_settings *settings);
int module_detach(struct module *module);
/* Adds @prefix to those that the interface has, of either family. */
int module_set_interface(struct module *module, uint32_t ifindex,
			 const struct prefix *prefix);
/*
 * Removes @prefix, or all if it is NULL. An interface's neighbours of a family
 * go with its last prefix of that family.
 */
int module_delete_interface(struct module *module, uint32_t ifindex,
			    const struct prefix *prefix);
/* With @link_address NULL, the one that a control packet last came from. */
int module_set_neighbour(struct module *module,
			 const struct neighbour *neighbour,
			 const uint8_t *link_address);
/* 0 lifts the limit. An older module refuses. */
int module_set_neighbour_mtu(struct module *module,
			     const struct neighbour *neighbour, uint32_t mtu);
int module_set_link_state(struct module *module,
			  const struct neighbour *neighbour,
			  enum maras_link_state state);
int module_delete_neighbour(struct module *module,
			    const struct neighbour *neighbour);
/* With @copies NULL, each class gets one. */
int module_set_route(struct module *module, const struct route_key *key,
		     const struct next_hop *hops, size_t count,
		     const struct copies *copies);
int module_delete_route(struct module *module, const struct route_key *key);
int module_reject(struct module *module, const struct route_key *key);

struct nl_msg *module_request(struct module *module, uint8_t command,
			      int flags);

/* module_read.c: queries and events. A reader must make no request. */
int module_get_status(struct module *module, struct module_status *status);
int module_get_counters(struct module *module, uint64_t *counters);
int module_get_routes(struct module *module, module_route_reader *read,
		      void *context);
int module_get_neighbours(struct module *module, module_neighbour_reader *read,
			  void *context);
int module_get_traffic(struct module *module, module_traffic_reader *read,
		       void *context);
/* Returns true if the module has come or gone. A NULL listener discards. */
bool module_read_events(struct module *module,
			const struct module_listener *listener, void *context);
void module_discard_events(struct module *module);

#endif
