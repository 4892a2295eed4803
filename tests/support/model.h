/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of the in-process network: its air and its model of the module. */
#ifndef SUPPORT_MODEL_H
#define SUPPORT_MODEL_H

#include "support/network.h"

struct model_packet {
	int source;
	int destination;
	uint8_t ttl;
	uint8_t class;
	unsigned int hops;
	unsigned int failures;
	size_t serial;
	/* A bit for each node that it has left, modulo 64. */
	uint64_t passed;
	int64_t deadline_ms;
};

struct model_link {
	int to;
	double quality;
	int delay_ms;
};

struct model_neighbour {
	int number;
	bool failed;
	struct tx_counts frames;
};

struct model_route {
	struct route_key key;
	int64_t sampled_ms;
	size_t count;
	int hops[ROUTE_MAX_HOPS];
	float weights[ROUTE_MAX_HOPS];
	struct copies copies;
};

struct model_host {
	struct network *network;
	int number;
	struct node *node;
	bool failed;
	bool has_no_clock;
	unsigned int queue_length;
	/* The serial number, plus one, of the last packet that it copied. */
	size_t copied;
	int64_t clock_lead_ms;
	int64_t alarm_ms;
	struct table links;
	struct table neighbours;
	struct table routes;
	struct model_packet *held;
	size_t held_count;
	bool hold_ticks;
	unsigned long visit;
	bool on_path;
};

enum model_event_type {
	EVENT_ALARM,
	EVENT_CONTROL,
	EVENT_DATA,
	/* The radio's verdict on a frame to @peer, with data if it has a TTL. */
	EVENT_REPORT,
	EVENT_NO_ROUTE,
	EVENT_FLOW,
	EVENT_HOLD_TICK,
};

struct model_event {
	int64_t due_ms;
	uint64_t order;
	enum model_event_type type;
	int host;
	int peer;
	bool acknowledged;
	struct model_packet packet;
	struct datagram datagram;
};

struct network {
	const struct protocol_ops *protocol;
	void *settings;
	struct forwarding forwarding;
	struct model_host *hosts;
	int count;
	int64_t now_ms;
	struct prng prng;
	struct model_event *events;
	size_t event_count;
	size_t event_capacity;
	uint64_t event_order;
	uint64_t starts;
	struct network_impairment impairment;
	uint8_t class;
	network_tap *tap;
	void *tap_context;
	struct network_totals totals;
	/* Serial numbers of the packets that were delivered. */
	struct table arrived;
	bool fakes_acks;
	bool watches_cycles;
	unsigned long cycles;
	unsigned long visit;
};

/* air.c */
void air_schedule(struct network *network, int64_t delay_ms,
		  struct model_event event);
bool air_next(struct network *network, int64_t until_ms,
	      struct model_event *event);
bool air_send_control(void *host, const struct neighbour *to,
		      const struct datagram *datagram);
void air_send_data(struct model_host *host, int to,
		   const struct model_packet *packet);

/* forwarder.c */
extern const struct platform_ops forwarder_platform;
void forwarder_reset(struct model_host *host);
void forwarder_input(struct model_host *host, int from,
		     struct model_packet packet);
void forwarder_report(struct model_host *host, const struct model_event *event);
void forwarder_hold_tick(struct model_host *host);
struct route_key packet_key(const struct model_packet *packet);
struct neighbour_key model_neighbour_key(int number);

#endif
