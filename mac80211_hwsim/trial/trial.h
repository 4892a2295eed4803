/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A trial is what the nodes' records say when they are put on one clock. Times are
 * seconds since its start, and a tick is one whole second of it.
 */
#ifndef TRIAL_TRIAL_H
#define TRIAL_TRIAL_H

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "lib/error.h"
#include "scenario/track.h"
#include "util/numbers.h"

#define TRIAL_MAX_NODES 1024
#define TRIAL_MAX_S (31 * 86400)
#define TRIAL_MAX_BYTES ((size_t)1 << 30)
#define TRIAL_NOBODY UINT_MAX

enum fault_kind {
	FAULT_STOPPED,
	FAULT_DIED,
	FAULT_POWER,
	FAULT_SILENT,
	FAULT_DROPS,
	/* These two are a link's. The second lasts until its ends first meet. */
	FAULT_LINK,
	FAULT_APART,
};

/* It is the fault of a node if a == b, and otherwise of a link. */
struct fault {
	enum fault_kind kind;
	unsigned int a, b;
	double start_s, stop_s;
	/* How a link's failure was noticed. */
	const char *symptom;
	/* The link was idle, so it may have failed somewhat later. */
	bool was_idle;
};

/* One run of a node's daemon. It ends as a fault begins, which @ending names. */
struct daemon_run {
	/* When it started, and when its record first and last shows it. */
	double start_s, first_s, last_s;
	enum fault_kind ending;
	/* The recorder saw the daemon end, and did not just end itself. */
	bool was_seen_to_end;
	json_int_t pid;
	size_t clock;
};

struct trial_node {
	/* It has only letters, digits and "._-". */
	char name[80];
	/* NULL for a node that is known only from its neighbours' records. */
	const char *directory;
	const char *address, *protocol;
	/* What its daemon called it, or NULL. */
	const char *mesh_name;
	/* How far its wall clock was ahead, if broadcasts tie it to another node's. */
	bool is_aligned;
	double clock_error_s;
	struct daemon_run *daemon_runs;
	size_t daemon_run_count;
	/* When others heard it, and when it heard others. */
	struct numbers heard, hears;
	/* For each tick, whether its record has its counters. */
	bool *is_sampled;
	/* For each tick, the packets that it sent again by another hop. */
	float *salvaged;
	struct track track;
	double payload_bytes, payload_weight;
};

/* One end found that the link works, or if there is a symptom, that it has failed. */
struct link_event {
	double time_s;
	const char *symptom;
	bool was_idle;
};

/* What one end measured. A figure that it did not have is 0. */
struct reading {
	double time_s;
	unsigned int side;
	double quality_in, quality_out, rate_mbps, signal_dbm;
};

struct trial_link {
	unsigned int ends[2];
	bool is_radio, has_hellos, has_failed[2];
	struct link_event *events;
	size_t event_count;
	struct reading *readings;
	size_t reading_count;
	/* When anything crossed it, and when data did. */
	struct numbers alive, carried;
};

/* Packets in one tick, as the sender and then the receiver counted them. */
struct counts {
	float sent, acknowledged, received, forwarded;
};

/*
 * The packets for one destination over one link. Where from == to, "sent" marks
 * the ticks in which that node's own packets waited for a route.
 */
struct trial_hop {
	unsigned int destination, from, to;
	struct counts *ticks;
};

struct trial_flow {
	unsigned int source, destination;
	double start_s, stop_s, packets_per_s;
};

/* A span in which a flow's packets did not arrive. */
struct trial_outage {
	size_t flow;
	double start_s, stop_s;
	/* NULL if no fault explains it. */
	const struct fault *cause;
	/* The farthest node that its packets still reached. */
	unsigned int reached;
};

struct trial {
	/* As Unix time. */
	double start_s;
	size_t ticks;
	struct trial_node *nodes;
	unsigned int node_count;
	struct trial_link *links;
	size_t link_count;
	struct trial_hop *hops;
	size_t hop_count;
	struct fault *faults;
	size_t fault_count;
	struct trial_flow *flows;
	size_t flow_count;
	struct trial_outage *outages;
	size_t outage_count;
	/* What the radios were seen to use. */
	unsigned int channel_mhz, least_kbps, most_kbps;
	bool has_ht_rates;
	/* The route that was asked for, if any, with the record's lines about it. */
	struct {
		unsigned int node, destination;
		json_t *lines;
	} route;
	/* Remarks for people, and every string that the trial points to. */
	json_t *notes, *strings;
};

struct trial_request {
	/* Records are looked for in and under these. The list ends with NULL. */
	char *const *directories;
	/* The part to take, in seconds since the first record began. */
	double from_s, to_s;
	/* Optional: the names of the two ends of a route to follow. */
	const char *node, *destination;
};

/* Call trial_free() in any case. */
int trial_load(struct trial *trial, const struct trial_request *request,
	       struct error *error);
void trial_free(struct trial *trial);

/* summary.c */
struct phrase {
	char text[256];
};

struct phrase fault_describe(const struct trial *trial,
			     const struct fault *fault);
struct phrase outage_describe(const struct trial *trial,
			      const struct trial_outage *outage);
/* The date and time in UTC. */
struct phrase trial_date(const struct trial *trial, double time_s);
/* Means over the readings of a link's two ends. One that nobody measured is 0. */
struct reading link_mean(const struct trial_link *link);
json_t *trial_to_json(const struct trial *trial);
void trial_print(const struct trial *trial, FILE *out);

/* route.c: the route that was asked for, as chart_selection() takes it. */
json_t *trial_route(const struct trial *trial);

/* replay.c */
int trial_write_scenario(const struct trial *trial, FILE *out,
			 struct error *error);

#endif
