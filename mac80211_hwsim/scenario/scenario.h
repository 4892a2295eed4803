/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A scenario: who is where, who hears whom, what fails and who sends what.
 *
 * Loading settles every matter of chance from the seed, so a loaded scenario
 * never changes and every protocol meets the same one. Nodes are numbered from
 * 0. Times are seconds since the run began: the network settles until settle_s
 * and is measured from then until settle_s + duration_s. Any time may be asked
 * about, in any order.
 */
#ifndef SCENARIO_SCENARIO_H
#define SCENARIO_SCENARIO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/error.h"
#include "lib/prng.h"

/* A larger scenario can be loaded and described, but not run. */
#define SCENARIO_MAX_RUN_NODES 1024
#define SCENARIO_MAX_DSCPS 8

struct scenario_request {
	const char *name; /* a shipped scenario's name, or a path */
	const char *data_path; /* for "file = $data"; may be NULL */
	uint64_t seed;
	/* Each is "section.key=value", such as "faults.count=20". */
	const char *const *overrides;
	size_t override_count;
	bool confined; /* open no file that the scenario names: for fuzzing */
};

struct scenario_radio {
	double rate_bps;
	unsigned int tries; /* of a unicast frame, the first included */
	unsigned int queue_frames;
	bool collisions;
	/* If not, radios call every frame acknowledged, as some drivers do. */
	bool true_status;
};

struct scenario_position {
	double x_m, y_m, z_m;
};

/* What becomes of one try of one frame at one receiver. */
struct scenario_reach {
	double chance; /* that it arrives, if nothing collides with it */
	double signal_dbm; /* a stand-in where the scenario has no path loss */
	bool sensed; /* it defers and is disturbed; true if chance > 0 */
};

/* A cable, alike in both directions. Two nodes have at most one. */
struct scenario_wire {
	unsigned int a, b;
	double rate_bps;
	double delay_s;
	unsigned int queue_bytes;
};

enum scenario_flow_kind {
	SCENARIO_FLOW_CONSTANT, /* UDP: see scenario_packets_next() */
	SCENARIO_FLOW_POISSON, /* likewise */
	SCENARIO_FLOW_TCP, /* as fast as it can, from start to stop */
	SCENARIO_FLOW_COMMAND,
};

struct scenario_flow {
	const char *name; /* of its section, which may make many flows */
	enum scenario_flow_kind kind;
	unsigned int source, destination;
	double start_s, stop_s;
	double packets_per_s;
	/* UDP payload, at least 32. Where they differ, each packet draws. */
	unsigned int min_bytes, max_bytes;
	double mean_bytes; /* of an exponential draw; 0 for a uniform one */
	/* TCP uses the first; each UDP packet draws one by its share. */
	struct {
		uint8_t value;
		double share;
	} dscps[SCENARIO_MAX_DSCPS];
	unsigned int dscp_count; /* at least 1 */
	/*
	 * For "sh -c", with the two ends' addresses in $SOURCE and
	 * $DESTINATION. The server, if any, starts first, on the destination.
	 */
	const char *command, *server;
	uint64_t seed;
};

struct scenario {
	const char *name;
	uint64_t seed;
	double settle_s, duration_s;
	unsigned int node_count;
	bool has_radios; /* every node has one, or none has */
	bool has_positions;
	struct scenario_radio radio;
	struct scenario_wire *wires;
	size_t wire_count;
	struct scenario_flow *flows;
	size_t flow_count;
	struct world *world; /* private to scenario/ and import/ */
};

/* NULL on error. Reads files only here, relative to the current directory. */
struct scenario *scenario_load(const struct scenario_request *request,
			       struct error *error);
/* The same, with the bytes of the file request->name given in memory. */
struct scenario *scenario_parse(const struct scenario_request *request,
				const void *bytes, size_t size,
				struct error *error);
void scenario_free(struct scenario *scenario);
/* Call it before a run: -1 if the scenario can only be described. */
int scenario_check_runnable(const struct scenario *scenario,
			    struct error *error);
/* The files that loading read, from index 0; NULL past the last. */
const char *scenario_input_path(const struct scenario *scenario, size_t index);
/* The shipped scenarios, from index 0; NULL past the last. */
const char *scenario_shipped_name(size_t index);

/* As the scenario's file calls it: users' text. */
const char *scenario_node_name(const struct scenario *scenario,
			       unsigned int node);
/* By name, or else by number; -1 if there is no such node. */
int scenario_node_find(const struct scenario *scenario, const char *name);
/* The origin, if the scenario has no positions. */
struct scenario_position scenario_position(const struct scenario *scenario,
					   unsigned int node, double time_s);
bool scenario_node_failed(const struct scenario *scenario, unsigned int node,
			  double time_s);

/* By radio. Faults are included: a failed node is deaf and mute. Cheap. */
struct scenario_reach scenario_reach(const struct scenario *scenario,
				     unsigned int sender, unsigned int receiver,
				     double time_s);
/* False while the wire or one of its ends has failed. */
bool scenario_wire_up(const struct scenario *scenario, size_t wire,
		      double time_s);
/* The next time after time_s at which a fault starts or ends, or INFINITY. */
double scenario_next_fault_change(const struct scenario *scenario,
				  double time_s);

/*
 * The fewest hops between two nodes, or -1 if no path joins them. A hop is a
 * wire that is up, or two radios with some chance in both directions.
 */
int scenario_hops(const struct scenario *scenario, unsigned int from,
		  unsigned int to, double time_s);
/* The share of a flow's time in which a path joins its ends, from 0 to 1. */
double scenario_possible(const struct scenario *scenario,
			 const struct scenario_flow *flow);

/* The packets of a constant or Poisson flow, in order, alike in every run. */
struct scenario_packets {
	double time_s;
	unsigned int bytes;
	uint8_t dscp;
	/* private */
	const struct scenario_flow *flow;
	struct prng prng;
	double first_s;
	uint64_t count;
};

void scenario_packets_start(struct scenario_packets *packets,
			    const struct scenario_flow *flow);
/* Moves to the first or next packet; false once the flow has stopped. */
bool scenario_packets_next(struct scenario_packets *packets);

#endif
