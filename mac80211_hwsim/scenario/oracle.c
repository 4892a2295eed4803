// SPDX-License-Identifier: GPL-2.0-only
/* Finds the paths of least airtime, and steers each flow round the others' load. */
#include "scenario/oracle.h"

#include <sys/param.h>

#include "phy/error_rate.h"
#include "scenario/graph.h"
#include "util/array.h"

#define PACKET_BYTES 1500
/* A relay's aggregates are about this long, if the rate allows. */
#define AGGREGATE_FRAMES 12
#define AGGREGATE_MAX_US 4000
/* A rate needs this margin, or the slightest interference would spoil it. */
#define MARGIN_DB 1

struct arc {
	unsigned int from, to, channel;
	double airtime_us; /* for one packet */
	/* The share of time that the flows laid so far keep it from sending. */
	double load;
};

struct oracle {
	const struct scenario *scenario;
	/* Sorted by the node that they lead to, whose arcs start at first[node]. */
	struct arc *arcs;
	size_t arc_count, *first;
	/* By node, for the latest destination. */
	struct arc **next;
	double *cost;
	bool *is_done;
	struct oracle_hop *hops;
};

static double rate_airtime_us(const struct phy_timing *timing,
			      struct phy_rate rate, double snr, double back_snr)
{
	struct phy_rate control = phy_control_rate(rate);
	uint32_t frames = 1;
	double success = phy_success(rate, PACKET_BYTES, snr, 0) *
			 phy_success(control, PHY_BLOCK_ACK_BYTES, back_snr, 0);

	if (snr < phy_detection_sinr(rate) ||
	    back_snr < phy_detection_sinr(control))
		return INFINITY;
	if (rate.format == PHY_HT)
		frames = MIN(AGGREGATE_FRAMES,
			     AGGREGATE_MAX_US / phy_airtime_us(timing, rate,
							       PACKET_BYTES));
	return (timing->difs_us + timing->min_window / 2.0 * timing->slot_us +
		phy_airtime_us(timing, rate, frames * PACKET_BYTES) +
		timing->sifs_us +
		phy_airtime_us(timing, control, PHY_ACK_BYTES)) /
	       frames / success;
}

static double best_airtime_us(const struct scenario_radio *radio,
			      unsigned int channel, double snr, double back_snr)
{
	struct phy_timing timing =
		phy_timing_of(radio_phy_kind(radio, channel));
	double best_us = INFINITY;

	if (radio->standard == STANDARD_FIXED)
		return rate_airtime_us(&timing, radio_base_rate(radio, channel),
				       INFINITY, INFINITY);
	for (unsigned int i = channel_first_rate(channel); i < PHY_LEGACY_RATES;
	     i++)
		best_us = fmin(
			best_us,
			rate_airtime_us(&timing,
					phy_legacy_rate(phy_legacy_kbps[i]),
					snr, back_snr));
	for (int mcs = 0; radio->standard == STANDARD_N && mcs < PHY_MCS_COUNT;
	     mcs++)
		for (int wide = 0; wide <= radio->is_40_mhz; wide++)
			best_us = fmin(
				best_us,
				rate_airtime_us(&timing,
						phy_ht_rate(mcs, wide, true),
						snr, back_snr));
	return best_us;
}

static void add_arc(struct oracle *oracle, struct arc arc)
{
	array_reserve(oracle->arcs, oracle->arc_count);
	if (isfinite(arc.airtime_us))
		oracle->arcs[oracle->arc_count++] = arc;
}

/* A still network is taken before any fault, and a moving one as the flows start. */
static struct link_quality mean_link(const struct scenario *scenario,
				     unsigned int from, unsigned int to)
{
	return scenario_link(scenario, from, to,
			     scenario->moves ? scenario->settle_s :
					       GRAPH_BEFORE_START_S);
}

static double link_airtime_us(const struct scenario *scenario,
			      unsigned int channel, struct link_quality out,
			      struct link_quality back)
{
	double offset_db = scenario_channel_gain_db(scenario, channel) -
			   scenario->propagation.noise_dbm;
	double out_db = out.signal_dbm + offset_db;
	double passes = scenario->radio.standard == STANDARD_FIXED ?
				out.delivery * back.delivery :
				out.passes * back.passes;

	/* The weakest links have no margin to give, and may be the only ones. */
	if (out_db > 0)
		out_db -= MARGIN_DB;
	return best_airtime_us(&scenario->radio, channel, phy_from_db(out_db),
			       phy_from_db(back.signal_dbm + offset_db)) /
	       passes;
}

static void add_radio_arcs(struct oracle *oracle, unsigned int from,
			   unsigned int to)
{
	const struct scenario *scenario = oracle->scenario;
	const struct scenario_node *sender = &scenario->nodes[from];
	struct link_quality out = mean_link(scenario, from, to);
	struct link_quality back = mean_link(scenario, to, from);

	if (out.delivery <= 0 || back.delivery <= 0)
		return;
	for (unsigned int i = 0; i < sender->radio_count; i++) {
		struct arc arc = { .from = from,
				   .to = to,
				   .channel = sender->channels[i] };

		if (scenario_radio_on(&scenario->nodes[to], arc.channel) < 0)
			continue;
		arc.airtime_us = link_airtime_us(scenario, arc.channel, out,
						 back);
		add_arc(oracle, arc);
	}
}

static void find_arcs(struct oracle *oracle)
{
	const struct scenario *scenario = oracle->scenario;

	for (unsigned int to = 0; to < scenario->node_count; to++) {
		for (unsigned int from = 0; from < scenario->node_count; from++)
			add_radio_arcs(oracle, from, to);
		for (size_t i = 0; i < scenario->wire_count; i++) {
			const struct scenario_wire *wire = &scenario->wires[i];

			if (wire->a == to || wire->b == to)
				add_arc(oracle,
					(struct arc){
						.from = wire->a + wire->b - to,
						.to = to,
						.channel = ORACLE_WIRE,
						.airtime_us = 8e6 *
							      PACKET_BYTES /
							      wire->rate_bps });
		}
		oracle->first[to + 1] = oracle->arc_count;
	}
}

/* A wire takes time from no radio, so it counts for little until it is loaded. */
static double arc_cost(const struct arc *arc)
{
	return arc->airtime_us *
	       (arc->load + (arc->channel == ORACLE_WIRE ? 0.1 : 1));
}

/* Dijkstra's algorithm, outwards from the destination. */
static void search(struct oracle *oracle, unsigned int destination)
{
	unsigned int count = oracle->scenario->node_count, node = destination;

	for (unsigned int i = 0; i < count; i++) {
		oracle->cost[i] = i == destination ? 0 : INFINITY;
		oracle->next[i] = NULL;
		oracle->is_done[i] = false;
	}
	while (node < count) {
		oracle->is_done[node] = true;
		for (size_t i = oracle->first[node];
		     i < oracle->first[node + 1]; i++) {
			struct arc *arc = &oracle->arcs[i];
			double cost = oracle->cost[node] + arc_cost(arc);

			if (cost >= oracle->cost[arc->from])
				continue;
			oracle->cost[arc->from] = cost;
			oracle->next[arc->from] = arc;
		}
		node = count;
		for (unsigned int i = 0; i < count; i++)
			if (!oracle->is_done[i] && oracle->next[i] &&
			    (node == count ||
			     oracle->cost[i] < oracle->cost[node]))
				node = i;
	}
}

static bool arcs_contend(const struct scenario *scenario, const struct arc *a,
			 const struct arc *b)
{
	if (a->channel != b->channel || a->channel == ORACLE_WIRE)
		return a == b;
	return a->from == b->from ||
	       mean_link(scenario, a->from, b->from).sensed;
}

/* A TCP flow is taken to fill its path, and a UDP flow to send at its highest rate. */
static void add_load(struct oracle *oracle, const struct scenario_flow *flow)
{
	double path_us = 0, packets_per_us;
	const struct arc *hop;

	for (hop = oracle->next[flow->source]; hop; hop = oracle->next[hop->to])
		path_us += hop->airtime_us;
	packets_per_us = 1 / path_us;
	if (flow->kind <= SCENARIO_FLOW_POISSON)
		packets_per_us = fmin(packets_per_us,
				      flow->packets_per_s *
					      fmax(flow->peak_factor, 1) / 1e6);
	for (hop = oracle->next[flow->source]; hop; hop = oracle->next[hop->to])
		for (size_t i = 0; i < oracle->arc_count; i++)
			if (arcs_contend(oracle->scenario, hop,
					 &oracle->arcs[i]))
				oracle->arcs[i].load += hop->airtime_us *
							packets_per_us;
}

/* Returns false if the destination has its routes already. */
static bool lay_routes(struct oracle *oracle, unsigned int destination)
{
	unsigned int count = oracle->scenario->node_count;
	struct oracle_hop *hops = &oracle->hops[destination * count];

	if (hops[destination].node == destination)
		return false;
	search(oracle, destination);
	for (unsigned int i = 0; i < count; i++)
		if (oracle->next[i])
			hops[i] = (struct oracle_hop){
				oracle->next[i]->to, oracle->next[i]->channel
			};
	hops[destination].node = destination;
	return true;
}

struct oracle_hop *oracle_routes(const struct scenario *scenario, bool for_all)
{
	size_t count = scenario->node_count;
	struct oracle oracle = {
		.scenario = scenario,
		.first = xcalloc(count + 1, sizeof(*oracle.first)),
		.next = xcalloc(count, sizeof(struct arc *)),
		.cost = xcalloc(count, sizeof(*oracle.cost)),
		.is_done = xcalloc(count, sizeof(*oracle.is_done)),
		.hops = xcalloc(count * count, sizeof(*oracle.hops)),
	};

	for (size_t i = 0; i < count * count; i++)
		oracle.hops[i].node = ORACLE_NO_ROUTE;
	find_arcs(&oracle);
	for (size_t i = 0; oracle.arcs && i < scenario->flow_count; i++) {
		lay_routes(&oracle, scenario->flows[i].source);
		if (lay_routes(&oracle, scenario->flows[i].destination))
			add_load(&oracle, &scenario->flows[i]);
	}
	for (unsigned int node = 0; oracle.arcs && for_all && node < count;
	     node++)
		lay_routes(&oracle, node);
	free(oracle.arcs);
	free(oracle.first);
	free(oracle.next);
	free(oracle.cost);
	free(oracle.is_done);
	return oracle.hops;
}
