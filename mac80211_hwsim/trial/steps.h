/* SPDX-License-Identifier: GPL-2.0-only */
/* Declares the steps that turn records into a trial, in order. */
#ifndef TRIAL_STEPS_H
#define TRIAL_STEPS_H

#include "scenario/geo.h"
#include "trial/trial.h"

struct record_file {
	const char *path;
	unsigned int node;
	size_t clock;
};

/* One broadcast, as its sender or one of its hearers timed it. */
struct sighting {
	json_int_t digest;
	size_t clock, broadcast;
	double time_s;
};

/* At that time on a node's own clock, Unix time was so far ahead. */
struct offset {
	double time_s, ahead_s;
};

/* The time since one boot of one node, by which its record's lines are timed. */
struct clock {
	unsigned int node;
	double first_s, last_s;
	/* The lead of its wall clock, and of its GPS receiver's or else NAN. */
	double wall_s, gps_s;
	/* Clocks that broadcasts tie together have the same group, from 1. */
	size_t group;
	struct offset *offsets;
	size_t offset_count;
	bool is_left_out;
};

struct merger {
	struct trial *trial;
	const struct trial_request *request;
	struct error *error;
	struct record_file *files;
	size_t file_count;
	struct clock *clocks;
	size_t clock_count;
	struct sighting *sightings;
	size_t sighting_count;
	/* These map text to a number: a clock, a node, a link and a hop. */
	json_t *by_boot, *by_address, *by_ends, *by_hop;
	struct geo_origin origin;
	/* Roughly what has been allocated. */
	size_t bytes;
	unsigned long damaged_lines, lost_lines;
};

/* @time_s is on the file's own clock. */
typedef int line_reader(struct merger *merger, struct record_file *file,
			const json_t *line, double time_s);

/* files.c */
int records_find(struct merger *merger);
int records_read(struct merger *merger, line_reader *read);

/* clocks.c: reads the records once, and sets the trial's start and length. */
int clocks_align(struct merger *merger);
double clock_to_trial(const struct merger *merger, size_t clock, double time_s);

/* content.c: reads them again for their events, and gives the nodes their final names. */
int content_read(struct merger *merger);
/* route.c: reads them a third time if a route was asked for, by those names. */
int route_read(struct merger *merger);

/* flows.c */
void flows_find(struct trial *trial);
/* The packets that a node has itself sent to a destination, for each tick. */
float *flow_offered(const struct trial *trial, unsigned int source,
		    unsigned int destination);
/* For each tick, whether its packets waited for a route. May be NULL. */
const struct counts *flow_waiting(const struct trial *trial,
				  unsigned int source,
				  unsigned int destination);

void faults_find(struct trial *trial);
/*
 * A relay also drops packets when a fault elsewhere leaves it no route, so it is
 * blamed only for outages that have no other cause. True if a fault was added.
 */
bool faults_blame_relays(struct trial *trial);
void outages_find(struct trial *trial);

static inline bool node_is_sampled(const struct trial *trial, unsigned int node,
				   size_t tick)
{
	return trial->nodes[node].is_sampled &&
	       trial->nodes[node].is_sampled[tick];
}

/* When its first recorded daemon started. */
static inline double node_start_s(const struct trial_node *node)
{
	return node->daemon_run_count ? node->daemon_runs[0].start_s :
					-INFINITY;
}

/* build.c */
const char *trial_intern(struct trial *trial, const char *text);
void trial_note(struct trial *trial, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Returns its number, or -1. The name is made plain and unique. */
int trial_add_node(struct trial *trial, const char *name, struct error *error);
/* Renames each node whose name in the mesh is valid and its own alone. */
void trial_adopt_names(struct trial *trial);

#endif
