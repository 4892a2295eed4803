// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs the MARAS paper's grid in the in-process network, which has no collisions
 * and is many times cheaper than the lab. Prints the percentage delivered.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/network.h"

#define NODES 25
#define COLUMNS 5
#define RANGE (510.0 / 250)
#define PERIOD_S 1000
/* network_flow() sends one packet in each step. */
#define STEPS_PER_S 10
#define STEP_MS (1000 / STEPS_PER_S)
#define SETTLE_MS 3000
#define DRAIN_MS 2000

/* One node's period is a row of slots, each a whole fault or one step without. */
struct schedule {
	unsigned int slots_left;
	unsigned int faults_left;
	unsigned int steps_down;
};

static unsigned int number(const char *name, const char *text,
			   unsigned long least, unsigned long most)
{
	char *end;
	unsigned long value = strtoul(text, &end, 10);

	if (end == text || *end || value < least || value > most)
		errx(2, "%s must be a whole number from %lu to %lu, not \"%s\"",
		     name, least, most, text);
	return value;
}

/* Returns whether the node is down in its next step. Faults never overlap. */
static bool schedule_step(struct schedule *schedule, struct prng *prng,
			  unsigned int length_s)
{
	if (!schedule->steps_down &&
	    prng_below(prng, schedule->slots_left--) < schedule->faults_left) {
		schedule->faults_left--;
		schedule->steps_down = length_s * STEPS_PER_S;
	}
	if (!schedule->steps_down)
		return false;
	schedule->steps_down--;
	return true;
}

int main(int argc, char **argv)
{
	unsigned int seed, duration_s, count, length_s;
	struct schedule schedules[NODES];
	struct network *network;
	struct prng prng;
	int spared;

	if (argc != 8 ||
	    (strcmp(argv[5], "nodes") != 0 && strcmp(argv[5], "relays") != 0))
		errx(2,
		     "usage: SEED SECONDS FAULTS LENGTH nodes|relays PROTOCOL 'NAME=VALUE ...'");
	seed = number("SEED", argv[1], 0, UINT32_MAX);
	duration_s = number("SECONDS", argv[2], 1, PERIOD_S);
	length_s = number("LENGTH", argv[4], 1, PERIOD_S);
	count = number("FAULTS", argv[3], 0, PERIOD_S / length_s);
	spared = strcmp(argv[5], "relays") == 0;

	prng_seed(&prng, seed, 1);
	for (int node = 0; node < NODES; node++)
		schedules[node] = (struct schedule){
			(PERIOD_S - count * length_s) * STEPS_PER_S + count,
			.faults_left = count
		};
	network = network_create(argv[6], argv[7], NODES, seed);
	network_link_grid(network, COLUMNS, RANGE);
	network_run(network, SETTLE_MS);
	for (unsigned int step = 0; step < duration_s * STEPS_PER_S; step++) {
		for (int node = spared; node < NODES - spared; node++)
			network_fail(network, node,
				     schedule_step(&schedules[node], &prng,
						   length_s));
		network_flow(network, 0, NODES - 1, STEP_MS);
	}
	network_run(network, DRAIN_MS);
	printf("%.2f\n", 100.0 * (double)network_totals(network)->delivered /
				 (double)network_totals(network)->sent);
	network_destroy(network);
	return 0;
}
