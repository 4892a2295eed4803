/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that a routing protocol sees of the world, and all that it can ask for.
 * A protocol does no I/O and reads no clock, so the same code runs in marasd
 * and, by the thousand, in one test process.
 *
 * The core never calls a protocol from inside a node_*() function.
 */
#ifndef MARASD_CORE_PROTOCOL_H
#define MARASD_CORE_PROTOCOL_H

#include "marasd/core/parameter.h"
#include "lib/table.h"
#include "marasd/core/timer.h"
#include "lib/address.h"
#include "lib/prng.h"

#define ROUTE_MAX_HOPS 16
#define NEIGHBOUR_LIMIT 512
#define LINK_ADDRESS_LENGTH 6
/* A packet's class is its precedence: the top three bits of its DSCP. */
#define TRAFFIC_CLASSES 8
#define COPIES_ALL 15
/* Fits the least MTU that IPv6 allows, with room left for authentication. */
#define DATAGRAM_MAX_LENGTH 1152

struct agent_ops;
struct keyring;
struct message;
struct message_writer;
struct node;

/* Some drivers, such as mt7601u, call every frame acknowledged. */
enum reports {
	REPORTS_NONE,
	REPORTS_UNPROVEN,
	REPORTS_FALSE,
	/* It has been seen to report a failure. */
	REPORTS_TRUE,
};

/* The module's running counts of a neighbour's frame reports. They wrap. */
struct frame_counts {
	uint32_t asked;
	uint32_t acknowledged;
	uint32_t failed;
};

/**
 * struct neighbour - a node that was heard on one interface
 * @address: with @ifindex, the key
 * @ifindex: the interface
 * @reports: whether the driver tells what became of frames to it
 * @heard_ms: when its last control packet came
 * @expires_ms: when the core forgets it; see node_keep_neighbour()
 * @refreshed_ms: when the module last took its link address
 * @used_ms: when it last sent data, or acknowledged a frame; or 0
 * @is_on_trial: it came to a crowded table, and a newcomer may displace it
 * @frames: as the module last gave them
 * @link_address: as it has vouched with a key; else zero
 * @state: &protocol_ops.neighbour_size bytes for the protocol, zeroed at first
 *
 * The core makes one for the sender of any well-formed control packet. It is
 * valid until &protocol_ops.neighbour_lost returns.
 */
struct neighbour {
	struct address address;
	uint32_t ifindex;
	enum reports reports;
	int64_t heard_ms;
	int64_t expires_ms;
	int64_t refreshed_ms;
	int64_t used_ms;
	bool is_on_trial;
	struct frame_counts frames;
	uint8_t link_address[LINK_ADDRESS_LENGTH];
	max_align_t state[];
};

static inline bool neighbour_has_reports(const struct neighbour *neighbour)
{
	return neighbour->reports == REPORTS_UNPROVEN ||
	       neighbour->reports == REPORTS_TRUE;
}

/* An entry whose source is "any" serves the sources that have none. */
struct route_key {
	struct address destination;
	struct address source;
};

/* A hop of weight 0 is a spare: the first one serves when the rest failed. */
struct next_hop {
	struct neighbour *neighbour;
	double weight;
};

/* By class: 0 discards a packet, 1 draws a hop, and more go to the first hops. */
struct copies {
	uint8_t of[TRAFFIC_CLASSES];
};

/* In packets. A capacity of 0 is not known. */
struct queue {
	unsigned int length;
	unsigned int capacity;
};

/* What marasctl shows of an entry. A negative number means "not known". */
struct route_view {
	struct route_key key;
	double activity;
	int hops;
	double cost;
	size_t next_hop_count;
	struct next_hop next_hops[ROUTE_MAX_HOPS];
};

/**
 * struct flow_report - data packets that were sent, relayed or received here
 * @key: both ends; either may be this node
 * @previous_hop: NULL for this node's own packets, or if it is no neighbour
 * @packets: how many came in a row from that hop with that TTL
 * @ttl: as the packets left, or as they arrived if they end here
 * @class: the highest among them
 */
struct flow_report {
	struct route_key key;
	struct neighbour *previous_hop;
	unsigned int packets;
	uint8_t ttl;
	uint8_t class;
};

struct datagram {
	const uint8_t *bytes;
	size_t length;
	uint8_t ttl;
	bool is_broadcast;
	/* On port 269, even if the protocol has a port of its own. */
	bool is_service;
};

/**
 * struct forwarding - what a protocol wants of the module
 * @hold_ms: how long a packet may wait for a route
 * @flow_delay_ms: how long flow reports are gathered before they are sent
 * @flow_sample_ms: report one packet of each route this often; 0 reports all
 * @frame_reports: ask the radio what became of each frame
 * @salvage: pass over a neighbour from its first failed frame until
 *	node_restore_neighbour(), and send such frames by another hop
 * @drop_duplicates: drop the copies that other nodes make
 * @pin_tcp: draw once for each TCP connection instead of each packet
 * @deflect_loops: send a packet that has passed before to any hop, spares too
 * @take_turns: use the hops in turn, not by chance
 * @copies: routes may be given &struct copies
 */
struct forwarding {
	unsigned int hold_ms;
	unsigned int flow_delay_ms;
	unsigned int flow_sample_ms;
	bool frame_reports;
	bool salvage;
	bool drop_duplicates;
	bool pin_tcp;
	bool deflect_loops;
	bool take_turns;
	bool copies;
};

typedef void route_visitor(void *context, const struct route_view *route);

/**
 * struct paths_view - what marasctl shows of the whole paths of an entry
 * @key: the entry's
 * @count: of @paths
 * @paths: best first; each begins at the node that chose it
 * @status: of the network along them, from 0 to 1; negative if not known
 * @copies: as the module has them
 * @decisions: by class, the protocol's word for its copies; or NULL
 */
struct paths_view {
	struct route_key key;
	size_t count;
	struct {
		const struct address *nodes;
		size_t count;
	} paths[ROUTE_MAX_HOPS];
	double status;
	struct copies copies;
	const char *decisions[TRAFFIC_CLASSES];
};

typedef void paths_visitor(void *context, const struct paths_view *view);

/**
 * struct lesson - what marasctl shows of a history
 * @destination: that was sought
 * @neighbour: the requests came from it, unless @region is not 0
 * @region: they came from nodes with that number
 * @requests: how many left this node
 * @answered: how many of those brought a reply back through it
 * @affinity: what such a request would gain here now
 * @chance: that it would be answered
 */
struct lesson {
	struct address destination;
	struct address neighbour;
	unsigned int region;
	unsigned int requests;
	unsigned int answered;
	double affinity;
	double chance;
};

typedef void lesson_visitor(void *context, const struct lesson *lesson);

enum history_verdict {
	HISTORY_TAKEN,
	HISTORY_DAMAGED,
	HISTORY_TOO_NEW,
};

/**
 * struct history_ops - what a protocol has learnt, for marasd to keep on disk
 * @max_length: of what @write gives and @read takes
 * @interval_s: optional; between writes, in place of the user's choice
 * @changes: a count that rises whenever there is something new to write
 * @write: returns the length
 * @read: once, just after the start; of a damaged file it takes nothing
 * @visit: optional; shows each lesson to the visitor
 */
struct history_ops {
	size_t max_length;
	unsigned int interval_s;
	unsigned long (*changes)(const void *state);
	size_t (*write)(const void *state, uint8_t *bytes);
	enum history_verdict (*read)(void *state, const uint8_t *bytes,
				     size_t length);
	void (*visit)(void *state, lesson_visitor *visit, void *context);
};

/**
 * struct protocol_ops - one routing protocol
 * @name: as given to --protocol
 * @summary: one line for --help
 * @parameters: its flags and configuration keys
 * @settings_size: size of the structure that @parameters describes
 * @state_size: size of its state, which the core allocates and zeroes
 * @neighbour_size: size of &neighbour.state
 * @message_type: its RFC 5444 message type, if it has @receive
 * @udp_port: its own port, if it has @receive_datagram instead
 * @history: optional
 * @agents: optional; see marasd/core/agents.h
 * @check_settings: optional; refuses values that do not go together
 * @configure: says what it wants of the module
 * @start: the settings outlast the state, and may change between events
 * @stop: frees what it allocated; its timers and routes go by themselves
 * @receive: a well-formed RFC 5444 message of its type
 * @check_datagram: whether a datagram is well-formed; if not, it is counted
 *	and dropped, and its sender does not become a neighbour
 * @receive_datagram: one that passed @check_datagram
 * @no_route: packets wait for this entry; repeated twice a second meanwhile
 * @flow: data passed
 * @link_report: optional; frames acknowledged and failed since the last call.
 *	A failure is told at once, and success within about a second.
 * @neighbour_lost: it expired; drop every pointer to it and every route by it
 * @visit_routes: shows each entry to the visitor
 * @visit_paths: optional; the same for a protocol that knows whole paths
 * @link_quality: optional; the share of frames that cross, in and out
 * @set_activity: optional; takes an activity from the control socket
 */
struct protocol_ops {
	const char *name;
	const char *summary;
	const struct parameter *parameters;
	size_t settings_size;
	size_t state_size;
	size_t neighbour_size;
	uint8_t message_type;
	uint16_t udp_port;
	const struct history_ops *history;
	const struct agent_ops *agents;

	int (*check_settings)(const void *settings, struct error *error);
	void (*configure)(const void *settings, struct forwarding *forwarding);
	void (*start)(void *state, struct node *node, const void *settings);
	void (*stop)(void *state);

	void (*receive)(void *state, struct neighbour *from,
			const struct message *message);
	bool (*check_datagram)(const void *state,
			       const struct datagram *datagram);
	void (*receive_datagram)(void *state, struct neighbour *from,
				 const struct datagram *datagram);

	void (*no_route)(void *state, const struct route_key *key);
	void (*flow)(void *state, const struct flow_report *flow);
	void (*link_report)(void *state, struct neighbour *neighbour,
			    unsigned int acknowledged, unsigned int failed);
	void (*neighbour_lost)(void *state, struct neighbour *neighbour);

	void (*visit_routes)(void *state, route_visitor *visit, void *context);
	void (*visit_paths)(void *state, paths_visitor *visit, void *context);
	void (*link_quality)(void *state, const struct neighbour *neighbour,
			     double *in, double *out);
	void (*set_activity)(void *state, const struct route_key *key,
			     double activity);
};

/* What a protocol may count with node_count(); "marasctl stats" shows them. */
enum node_counter {
	NODE_PACKETS_SENT,
	NODE_BYTES_SENT,
	NODE_PACKETS_RECEIVED,
	NODE_SEND_ERRORS,
	NODE_MALFORMED,
	NODE_FOREIGN_ADDRESS,
	NODE_OTHER_PROTOCOL,
	NODE_TABLE_FULL,
	NODE_RATE_LIMITED,
	NODE_SEARCHES,
	NODE_WRONG_KEY,
	NODE_UNAUTHENTICATED,
	NODE_KEY_NEEDED,
	NODE_REPLAYED,
	NODE_UNPROVEN,
	NODE_CHALLENGES,
	NODE_AGENTS_STOPPED,
	NODE_AGENTS_REFUSED,
	NODE_COUNTERS,
};

/* Never steps back; its zero means nothing, but it is always above zero. */
int64_t node_now_ms(const struct node *node);
/* The wall clock when the node started. It may be wrong, or always the same. */
int64_t node_start_stamp_ms(const struct node *node);
/* The same, and the time that has passed since. */
int64_t node_stamp_ms(const struct node *node);
struct prng *node_prng(struct node *node);
const struct address *node_address(const struct node *node);
bool node_is_self(const struct node *node, const struct address *address);
/* Whether a host of the mesh can have it. Ask this of all that strangers send. */
bool node_is_mesh_address(const struct node *node,
			  const struct address *address);
/* Those whose code the operator trusts. There may be none. */
const struct keyring *node_signers(const struct node *node);
void node_count(struct node *node, enum node_counter counter);
/* What was heard of that address cannot all have come from one node. */
void node_suspect_twin(struct node *node, const struct address *address);
/* One line for the daemon's log. */
void node_warn(struct node *node, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Set @timer->expire first. Moves the timer if it is already running. */
void node_start_timer(struct node *node, struct timer *timer, int64_t delay_ms);
/* Starts the timer, unless it will expire by then anyway. */
void node_hasten_timer(struct node *node, struct timer *timer,
		       int64_t delay_ms);

/* Of struct neighbour. */
const struct table *node_neighbours(const struct node *node);
/* Of several with one address, the one heard last. */
struct neighbour *node_find_neighbour(const struct node *node,
				      const struct address *address);
/* Keeps it at least that long from now. Any packet keeps it for 3 s. */
void node_keep_neighbour(struct node *node, struct neighbour *neighbour,
			 int64_t lifetime_ms);
/* Lets the module draw it again after a failed frame. */
void node_restore_neighbour(struct node *node, struct neighbour *neighbour);

/* The longest of the interfaces' transmit queues, at most 100 ms ago. */
struct queue node_queue(struct node *node);

/* It is gone, yet its driver has never reported a failure. */
void node_doubt_reports(struct node *node, const struct neighbour *neighbour);

/* With @to NULL, these send to every neighbour on every interface. */
void node_send(struct node *node, const struct neighbour *to,
	       struct message_writer *message);
void node_send_datagram(struct node *node, const struct neighbour *to,
			const uint8_t *bytes, size_t length, uint8_t ttl);

/* Weights are relative. Packets that waited for this entry leave at once. */
void node_set_route(struct node *node, const struct route_key *key,
		    const struct next_hop *hops, size_t count);
/* The same, with a table for its classes. NULL gives each one copy. */
void node_set_copied_route(struct node *node, const struct route_key *key,
			   const struct next_hop *hops, size_t count,
			   const struct copies *copies);
void node_delete_route(struct node *node, const struct route_key *key);
/* Answers the packets that wait for this entry with "host unreachable". */
void node_reject(struct node *node, const struct route_key *key);

#endif
