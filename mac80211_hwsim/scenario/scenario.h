/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A scenario says who is where, who hears whom, what fails and who sends what.
 *
 * Loading settles every random choice from the seed, so a loaded scenario
 * never changes and every protocol meets the same one. Nodes are numbered from
 * 0. Times are seconds since the run began: the network settles until settle_s
 * and is measured from then until settle_s + duration_s. Any time may be asked
 * about, in any order.
 */
#ifndef SCENARIO_SCENARIO_H
#define SCENARIO_SCENARIO_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/address.h"
#include "lib/error.h"
#include "lib/prng.h"
#include "scenario/events.h"
#include "scenario/link_table.h"
#include "scenario/outages.h"
#include "scenario/radios.h"
#include "scenario/track.h"

/* A larger scenario can be loaded and described, but not run. */
#define SCENARIO_MAX_RUN_NODES 1024
#define SCENARIO_MAX_DSCPS 8
#define SCENARIO_MAX_NAME_BYTES 255

struct scenario_request {
	const char *name; /* a shipped scenario's name, or a path */
	const char *data_path; /* for "file = $data"; may be NULL */
	uint64_t seed;
	/* Each is "section.key=value", such as "faults.count=20". */
	const char *const *overrides;
	size_t override_count;
	bool confined; /* open no file that the scenario names: for fuzzing */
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
	enum family family;
	double packets_per_s;
	/* For this span, which may be empty, it sends so many times as fast. */
	double peak_start_s, peak_stop_s, peak_factor;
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

struct scenario_node {
	const char *name;
	struct track track;
	double power_dbm; /* with the antennas' gain */
	unsigned int radio_count;
	uint8_t channels[RADIOS_PER_NODE];
};

struct scenario {
	const char *name;
	uint64_t seed;
	double settle_s, duration_s;
	/* The measures leave out the time from settle_s until this. */
	double measured_from_s;
	double deadline_s; /* a packet that takes longer is late */
	const char *headline; /* the name of the measure that matters most */
	bool has_family[FAMILIES];
	unsigned int node_count;
	bool has_radios; /* every node has one, or none has */
	bool has_positions;
	struct scenario_radio radio;
	struct scenario_wire *wires;
	size_t wire_count;
	struct scenario_flow *flows;
	size_t flow_count;

	/* The files of scenario/ fill in the rest; others use the calls below. */
	const char *format; /* of the file that gave the nodes */
	struct scenario_node *nodes;
	json_t *by_name, *by_alias; /* to numbers; aliases are in lower case */
	size_t waypoint_count;
	bool moves;
	double tracks_start_s; /* when the tracks' own clock shows 0 */
	double trace_length_s; /* 0 if no file gave one */
	struct propagation propagation;
	struct link_table links;
	struct link_quality unlisted; /* between pairs that the table lacks */
	struct scenario_wire default_wire;
	struct outages outages;
	struct events events;
	json_t *strings; /* owns every string that the scenario points to */
	json_t *inputs; /* the paths of the files that were read */
	json_t *notes; /* what was odd in the files, and what became of it */
};

void scenario_free(struct scenario *scenario);
/* Call it before a run: -1 if the scenario can only be described. */
int scenario_check_runnable(const struct scenario *scenario,
			    struct error *error);
/* The files that loading read, from index 0; NULL past the last. */
const char *scenario_input_path(const struct scenario *scenario, size_t index);

/* As the scenario's file calls it: users' text. */
const char *scenario_node_name(const struct scenario *scenario,
			       unsigned int node);
/* These two return the node's number, or -1. */
int scenario_lookup_exact(const struct scenario *scenario, const char *name);
/* Also by an alias, or in another letter case. */
int scenario_lookup(const struct scenario *scenario, const char *name,
		    struct error *error);
void scenario_add_alias(struct scenario *scenario, unsigned int node,
			const char *alias);
/* By name, or else by number; -1 if there is no such node. */
int scenario_node_find(const struct scenario *scenario, const char *name);
/* If the scenario has no positions, every node is at the origin. */
struct scenario_position scenario_position(const struct scenario *scenario,
					   unsigned int node, double time_s);
/* Which of the node's radios is on that channel, or -1. */
int scenario_radio_on(const struct scenario_node *node, unsigned int channel);
/* This is IPv4 if the nodes have it, and otherwise IPv6. */
enum family scenario_default_family(const struct scenario *scenario);
bool scenario_ends_a_flow(const struct scenario *scenario, unsigned int node);
bool scenario_node_failed(const struct scenario *scenario, unsigned int node,
			  double time_s);

/* The radio link. A failed node has none. With a standard, fading is left out. */
struct link_quality scenario_link(const struct scenario *scenario,
				  unsigned int sender, unsigned int receiver,
				  double time_s);
/* What a signal gains on that channel over the scenario's own. */
double scenario_channel_gain_db(const struct scenario *scenario,
				unsigned int channel);
/* False while the wire or one of its ends has failed. */
bool scenario_wire_up(const struct scenario *scenario, size_t wire,
		      double time_s);
/* The next time after time_s at which a fault or event starts or ends, or INFINITY. */
double scenario_next_fault_change(const struct scenario *scenario,
				  double time_s);

#endif
