// SPDX-License-Identifier: GPL-2.0-only
/* Runs the demo's network, and prints each second of it. */
#include "run/demo.h"

#include <math.h>
#include <string.h>

#include "run/routing/marasd.h"
#include "run/testbed.h"
#include "scenario/load/load.h"
#include "util/json.h"

#define PACKETS_PER_S 300
#define PACKET_BYTES 1200
#define CELLS 20
#define PACKETS_PER_CELL (PACKETS_PER_S / CELLS)
/* A second is shown this long after its end, when its packets have arrived. */
#define LAG_NS (NS_PER_S / 4)
#define GOOD_SECONDS 3
#define TIMEOUT_S 60
#define BAR_WIDTH 10

/* The story, in seconds from the stream's start. */
#define SHOWN_FROM_S 2
#define CROWDED_FROM_S 5
#define CROWDED_UNTIL_S 11
#define KILLED_AT_S 16

/* The source's two neighbours. */
#define FIRST_RELAY 1
#define RELAY_COUNT 2

/* Babel needs this long to settle. */
static const char scenario_format[] = "[scenario]\n"
				      "version = 1\n"
				      "settle = 14\n"
				      "duration = 130\n"
				      "[links]\n"
				      "0 1\n0 2\n1 3\n2 4\n3 5\n4 6\n"
				      "6 7\n5 8\n7 8\n"
				      "[radio]\n"
				      "standard = 802.11n\n"
				      "interferers = 8\n"
				      "[events]\n"
				      "3 = interference 200%% at %d..%d\n"
				      "[flow]\n"
				      "from = 0\n"
				      "to = 8\n"
				      "rate = %d\n"
				      "size = %d\n";

/* What became of the packets that were sent in one part of the story. */
struct tally {
	unsigned int late_packets;
	unsigned int lost_packets;
	double outage_s;
};

struct demo_result {
	struct tally crowded;
	struct tally killed;
	bool recovered;
};

struct demo {
	struct testbed testbed;
	bool has_weights;
	/* How many of the flow's seconds have passed. */
	unsigned int seconds;
	/* These describe the latest second. */
	unsigned int good_cells;
	uint64_t relayed[RELAY_COUNT], relayed_before[RELAY_COUNT];
	/* The busier relay of the last LAG_NS, since a route may just have moved. */
	int relay_in_use;
};

static void print_introduction(void)
{
	printf("Nine 802.11n radios on real mac80211. Node 0 streams %.1f Mbit/s to node 8.\n\n"
	       "        1 ---- 3 ---- 5\n"
	       "      /                 \\\n"
	       "    0                     8\n"
	       "      \\                 /\n"
	       "        2 -- 4 -- 6 -- 7\n\n"
	       "Each line is one second, and each mark is %d packets: \"#\" if all were on time,\n"
	       "\"-\" if some took over 150 ms, and \".\" if none had arrived.\n",
	       8e-6 * PACKETS_PER_S * PACKET_BYTES, PACKETS_PER_CELL);
}

static const struct flow *the_flow(const struct demo *demo)
{
	return &demo->testbed.traffic.flows[0];
}

static char cell_mark(const struct demo *demo, unsigned int cell)
{
	const struct packet_log *log = the_flow(demo)->log;
	unsigned int arrived = 0, on_time = 0;

	for (unsigned int i = cell * PACKETS_PER_CELL;
	     i < (cell + 1) * PACKETS_PER_CELL && i < log->count; i++) {
		arrived += log->packets[i].arrivals > 0;
		on_time += packet_is_on_time(log, &log->packets[i]);
	}
	if (on_time == PACKETS_PER_CELL)
		return '#';
	return arrived ? '-' : '.';
}

static int pass_second(struct demo *demo)
{
	const struct node_traffic *relays = demo->testbed.traffic.nodes +
					    FIRST_RELAY;
	unsigned int first = demo->seconds++ * CELLS;
	int64_t end_ns = loop_ns(the_flow(demo)->plan->start_s + demo->seconds);
	struct node_traffic at_end[RELAY_COUNT];

	if (testbed_run(&demo->testbed, end_ns))
		return -1;
	memcpy(at_end, relays, sizeof(at_end));
	if (testbed_run(&demo->testbed, end_ns + LAG_NS))
		return -1;
	demo->relay_in_use = FIRST_RELAY +
			     (relays[1].frames - at_end[1].frames >
			      relays[0].frames - at_end[0].frames);
	demo->good_cells = 0;
	for (unsigned int i = 0; i < CELLS; i++)
		demo->good_cells += cell_mark(demo, first + i) == '#';
	for (int i = 0; i < RELAY_COUNT; i++) {
		demo->relayed[i] = relays[i].frames - demo->relayed_before[i];
		demo->relayed_before[i] = relays[i].frames;
	}
	return 0;
}

static int read_weights(struct demo *demo, double shares[RELAY_COUNT],
			struct error *error)
{
	json_t *route = marasd_weights(&demo->testbed.routers,
				       the_flow(demo)->plan, error);
	const json_t *hops = json_object_get(route, "next_hops");

	for (size_t i = 0; i < json_array_size(hops); i++) {
		const json_t *hop = json_array_get(hops, i);
		json_int_t relay = member_integer(hop, "node") - FIRST_RELAY;

		if (relay >= 0 && relay < RELAY_COUNT)
			shares[relay] = member_number(hop, "weight");
	}
	json_decref(route);
	return route ? 0 : -1;
}

static int show_second(struct demo *demo, struct error *error)
{
	unsigned int first = (demo->seconds - 1) * CELLS;
	double total = fmax(1, (double)(demo->relayed[0] + demo->relayed[1]));
	double shares[RELAY_COUNT] = { 0 };

	if (demo->has_weights && read_weights(demo, shares, error))
		return -1;
	printf("  %3u s  ", demo->seconds);
	for (unsigned int i = 0; i < CELLS; i++)
		putchar(cell_mark(demo, first + i));
	for (int i = 0; i < RELAY_COUNT; i++) {
		double share = demo->has_weights ?
				       shares[i] :
				       (double)demo->relayed[i] / total;

		printf("   %d [%-*.*s] %3.0f%%", FIRST_RELAY + i, BAR_WIDTH,
		       (int)lround(share * BAR_WIDTH),
		       "==========", 100 * share);
	}
	putchar('\n');
	fflush(stdout);
	return 0;
}

static int show_until(struct demo *demo, unsigned int second,
		      struct error *error)
{
	while (demo->seconds < second)
		if (pass_second(demo) || show_second(demo, error))
			return -1;
	return 0;
}

static int start_stream(struct demo *demo, const char *name,
			struct error *error)
{
	printf("\n%s is starting and finding a route.\n", name);
	fflush(stdout);
	while (demo->seconds < SHOWN_FROM_S)
		if (pass_second(demo))
			return -1;
	printf("%9s%-*s   %s\n", "", CELLS, "packets",
	       demo->has_weights ?
		       "node 0's weight for each next hop" :
		       "share of packets that each relay passed on");
	return show_until(demo, CROWDED_FROM_S, error);
}

static int tally_since(const struct demo *demo, unsigned int from_s,
		       struct tally *tally, struct error *error)
{
	const struct packet_log *whole = the_flow(demo)->log;
	unsigned int first = from_s * PACKETS_PER_S;
	const struct packet_log since = {
		.packets = whole->packets + first,
		.count = demo->seconds * PACKETS_PER_S - first,
		.deadline_ns = whole->deadline_ns,
		.end_ns =
			loop_ns(the_flow(demo)->plan->start_s + demo->seconds),
	};
	json_t *measures;
	json_int_t delivered;

	if (first + since.count > whole->count)
		return error_set(error,
				 "this machine is too busy to keep time");
	measures = packet_log_measure(&since, 1);
	delivered = member_integer(measures, "delivered");
	tally->outage_s = member_number(measures, "longest_outage_s");
	tally->lost_packets = since.count - delivered;
	tally->late_packets = delivered - member_integer(measures, "on_time");
	json_decref(measures);
	return 0;
}

/* The scenario's event does the crowding. */
static int crowd_path(struct demo *demo, struct demo_result *result,
		      struct error *error)
{
	printf("%9sanother network fills the air around node 3\n", "");
	if (show_until(demo, CROWDED_UNTIL_S, error))
		return -1;
	printf("%9sit falls silent\n", "");
	if (show_until(demo, KILLED_AT_S, error))
		return -1;
	return tally_since(demo, CROWDED_FROM_S, &result->crowded, error);
}

static int kill_relay(struct demo *demo, struct demo_result *result,
		      struct error *error)
{
	unsigned int good = 0;

	printf("%9snode %d, the relay in use, dies\n", "", demo->relay_in_use);
	demo->testbed.network.nodes[demo->relay_in_use].failed = true;
	while (good < GOOD_SECONDS && demo->seconds < KILLED_AT_S + TIMEOUT_S) {
		if (show_until(demo, demo->seconds + 1, error))
			return -1;
		good = demo->good_cells == CELLS ? good + 1 : 0;
	}
	result->recovered = good == GOOD_SECONDS;
	return tally_since(demo, KILLED_AT_S, &result->killed, error);
}

static struct scenario *demo_scenario(struct error *error)
{
	const struct scenario_request request = { .name = "demo", .seed = 1 };
	char text[2 * sizeof(scenario_format)];

	snprintf(text, sizeof(text), scenario_format, CROWDED_FROM_S,
		 CROWDED_UNTIL_S, PACKETS_PER_S, PACKET_BYTES);
	return scenario_parse(&request, text, strlen(text), error);
}

static void print_tally(const char *name, const struct tally *tally,
			bool recovered)
{
	printf("  %-16s lost %4u packets, delayed %4u, longest outage %5.2f s%s\n",
	       name, tally->lost_packets, tally->late_packets, tally->outage_s,
	       recovered ? "" : ", and did not recover");
}

static int run_protocol(const struct routing *routing,
			struct demo_result *result, struct error *error)
{
	struct scenario *scenario = demo_scenario(error);
	const struct testbed_plan plan = { .scenario = scenario,
					   .routing = routing };
	struct demo demo = { .has_weights = routing->kind == ROUTING_MARASD };
	bool failed;

	if (!scenario)
		return -1;
	failed = testbed_open(&demo.testbed, &plan, error) ||
		 start_stream(&demo, routing->name, error) ||
		 crowd_path(&demo, result, error) ||
		 kill_relay(&demo, result, error);
	testbed_close(&demo.testbed);
	scenario_free(scenario);
	return failed ? -1 : 0;
}

int demo_run(const struct routing *routings, int count, struct error *error)
{
	struct demo_result results[DEMO_MAX_PROTOCOLS] = { 0 };

	print_introduction();
	for (int i = 0; i < count; i++)
		if (run_protocol(&routings[i], &results[i], error))
			return -1;
	puts("\nWhen the path was crowded:");
	for (int i = 0; i < count; i++)
		print_tally(routings[i].name, &results[i].crowded, true);
	puts("\nAfter the relay died:");
	for (int i = 0; i < count; i++)
		print_tally(routings[i].name, &results[i].killed,
			    results[i].recovered);
	return 0;
}
