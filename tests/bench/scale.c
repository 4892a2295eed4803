// SPDX-License-Identifier: GPL-2.0-only
/*
 * How the default protocol grows, in the in-process network: a square grid in
 * which each node hears eight others, with flows between random pairs.
 */
#include <malloc.h>
#include <math.h>
#include <stdlib.h>

#include "support/network.h"

/* 802.11, LLC, IP and UDP headers and the checksum. */
#define FRAME_OVERHEAD 64
#define SETTLE_MS 60000
#define PHASE_MS 40000
#define PACKET_INTERVAL_MS 250
/* Each second, this share of the relays is down, and the last ones are back. */
#define FAILED_SHARE 0.01

struct trial {
	struct network *network;
	struct prng prng;
	int nodes;
	int flows;
	/* All different: the sources, the destinations, and then the relays. */
	int *order;
};

static double control_bytes(const struct trial *trial)
{
	const struct network_totals *totals = network_totals(trial->network);

	return (double)(totals->control_bytes +
			FRAME_OVERHEAD * totals->control_packets);
}

static void trial_shuffle(struct trial *trial)
{
	trial->order = calloc(trial->nodes, sizeof(*trial->order));
	if (!trial->order)
		abort();
	for (int i = 0; i < trial->nodes; i++) {
		uint32_t other = prng_below(&trial->prng, i + 1);

		trial->order[i] = trial->order[other];
		trial->order[other] = i;
	}
}

static void trial_send(struct trial *trial, int flow)
{
	network_send(trial->network, trial->order[flow],
		     trial->order[trial->flows + flow], UINT8_MAX);
}

static void trial_fail_relays(struct trial *trial, double share)
{
	for (int i = 2 * trial->flows; i < trial->nodes; i++)
		network_fail(trial->network, trial->order[i],
			     prng_uniform(&trial->prng) < share);
}

/* Returns control bytes a second from each node. */
static double trial_phase(struct trial *trial, int flows, double failed_share)
{
	double before = control_bytes(trial);

	for (int ms = 0; ms < PHASE_MS; ms += PACKET_INTERVAL_MS) {
		if (ms % 1000 == 0)
			trial_fail_relays(trial, failed_share);
		for (int flow = 0; flow < flows; flow++)
			trial_send(trial, flow);
		network_run(trial->network, PACKET_INTERVAL_MS);
	}
	return (control_bytes(trial) - before) / trial->nodes /
	       (PHASE_MS / 1000.0);
}

/* The mean time from a flow's first packet to its arrival, one by one. */
static double trial_open_flows(struct trial *trial)
{
	const struct network_totals *totals = network_totals(trial->network);
	int64_t start_ms = network_now_ms(trial->network);

	for (int flow = 0; flow < trial->flows; flow++) {
		trial_send(trial, flow);
		while (totals->delivered + totals->rejected < totals->sent)
			network_run(trial->network, 1);
	}
	return (double)(network_now_ms(trial->network) - start_ms) /
	       trial->flows;
}

/* What restarting every node frees is what they, and their routes, had learnt. */
static double trial_memory(struct trial *trial)
{
	double before = (double)mallinfo2().uordblks;

	for (int node = 0; node < trial->nodes; node++)
		network_restart(trial->network, node);
	return (before - (double)mallinfo2().uordblks) / trial->nodes;
}

static void trial_run(int nodes, int flows)
{
	struct trial trial = { .nodes = nodes, .flows = flows };
	double idle, first_ms, steady, failing, delivered;
	const struct network_totals *totals;

	prng_seed(&trial.prng, 1, 0);
	trial_shuffle(&trial);
	trial.network = network_create("maras", NULL, nodes, 1);
	totals = network_totals(trial.network);
	network_link_grid(trial.network, (int)ceil(sqrt(nodes)), 1.5);
	network_run(trial.network, SETTLE_MS);

	idle = trial_phase(&trial, 0, 0);
	first_ms = trial_open_flows(&trial);
	steady = trial_phase(&trial, flows, 0);
	failing = trial_phase(&trial, flows, FAILED_SHARE);
	trial_fail_relays(&trial, 0);
	network_run(trial.network, 4000);
	delivered = 100.0 * (double)totals->delivered / (double)totals->sent;

	printf("%6d %6d %6.1f %8.0f %8.0f %8.0f %9.0f %10.2f", nodes, flows,
	       (double)totals->hops / (double)totals->delivered, idle, steady,
	       failing, first_ms, delivered);
	printf(" %9.1f\n", trial_memory(&trial) / 1000);
	fflush(stdout);
	network_destroy(trial.network);
	free(trial.order);
}

int main(void)
{
	static const int sizes[][2] = {
		{ 100, 1 },   { 100, 10 },   { 100, 40 },  { 1000, 1 },
		{ 1000, 10 }, { 1000, 100 }, { 10000, 1 }, { 10000, 10 },
	};

	puts("                     control bytes/s a node     first    delivered   memory\n"
	     " nodes  flows   hops     idle   steady  failing packet ms          % kB a node");
	for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++)
		trial_run(sizes[i][0], sizes[i][1]);
	return 0;
}
