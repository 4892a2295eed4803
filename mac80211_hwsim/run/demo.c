// SPDX-License-Identifier: GPL-2.0-only
/* Runs the demo's network, and prints each second of it. */
#include "run/demo.h"

#include <math.h>
#include <string.h>

#include "run/routing/marasd.h"
#include "run/testbed.h"
#include "scenario/load/load.h"
#include "util/json.h"

#define PACKETS_PER_S 20
/* A second is shown this long after its end, when its packets have arrived. */
#define LAG_NS (NS_PER_S / 4)
#define LOSSLESS_SECONDS 3
#define TIMEOUT_S 60
#define BAR_WIDTH 10

/* The source's two neighbours. */
#define FIRST_RELAY 1
#define RELAY_COUNT 2

static const char scenario_text[] = "[scenario]\n"
				    "version = 1\n"
				    "settle = 4\n"
				    "duration = 130\n"
				    "[positions]\n"
				    "0 = 0 100\n"
				    "1 = 200 0\n"
				    "2 = 200 200\n"
				    "3 = 400 0\n"
				    "4 = 400 200\n"
				    "5 = 600 0\n"
				    "6 = 600 200\n"
				    "7 = 800 100\n"
				    "[radio]\n"
				    "range = 300\n"
				    "[flow]\n"
				    "from = 0\n"
				    "to = 7\n"
				    "rate = 20\n";

struct demo_result {
	double outage_s;
	unsigned int lost_packets;
	bool recovered;
};

struct demo {
	struct testbed testbed;
	bool has_weights;
	/* Of the flow, that have passed. */
	unsigned int seconds;
	/* In the last second. */
	unsigned int arrived;
	uint64_t relayed[RELAY_COUNT], relayed_before[RELAY_COUNT];
	/* The busier relay of the last LAG_NS, since a route may just have moved. */
	int relay_in_use;
};

static void print_introduction(void)
{
	printf("Eight radios on real mac80211. Node 0 sends %d packets a second to node 7.\n\n"
	       "        1 --- 3 --- 5\n"
	       "      / | \\ / | \\ / | \\\n"
	       "    0   |  X  |  X  |   7\n"
	       "      \\ | / \\ | / \\ | /\n"
	       "        2 --- 4 --- 6\n\n"
	       "Each line is one second: \"#\" is a packet that arrived, \".\" one that did not.\n",
	       PACKETS_PER_S);
}

static const struct flow *the_flow(const struct demo *demo)
{
	return &demo->testbed.traffic.flows[0];
}

static bool has_arrived(const struct demo *demo, unsigned int sequence)
{
	const struct packet_log *log = the_flow(demo)->log;

	return sequence < log->count && log->packets[sequence].arrivals;
}

static int pass_second(struct demo *demo)
{
	const struct node_traffic *relays = demo->testbed.traffic.nodes +
					    FIRST_RELAY;
	unsigned int first = demo->seconds++ * PACKETS_PER_S;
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
	demo->arrived = 0;
	for (unsigned int i = 0; i < PACKETS_PER_S; i++)
		demo->arrived += has_arrived(demo, first + i);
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
	unsigned int first = (demo->seconds - 1) * PACKETS_PER_S;
	double total = fmax(1, (double)(demo->relayed[0] + demo->relayed[1]));
	double shares[RELAY_COUNT] = { 0 };

	if (demo->has_weights && read_weights(demo, shares, error))
		return -1;
	printf("  %3u s  ", demo->seconds);
	for (unsigned int i = 0; i < PACKETS_PER_S; i++)
		putchar(has_arrived(demo, first + i) ? '#' : '.');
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

static int await_route(struct demo *demo, const char *name, struct error *error)
{
	printf("\n%s is starting and finding a route.\n", name);
	fflush(stdout);
	while (demo->arrived < PACKETS_PER_S) {
		if (demo->seconds == TIMEOUT_S)
			return error_set(error, "%s found no route in %d s",
					 name, TIMEOUT_S);
		if (pass_second(demo))
			return -1;
	}
	printf("%9s%-*s   %s\n", "", PACKETS_PER_S, "packets",
	       demo->has_weights ?
		       "node 0's weight for each next hop" :
		       "share of packets that each relay passed on");
	for (int i = 0; i < LOSSLESS_SECONDS; i++)
		if (pass_second(demo) || show_second(demo, error))
			return -1;
	return 0;
}

static int measure_outage(const struct demo *demo, unsigned int failed_at_s,
			  struct demo_result *result, struct error *error)
{
	const struct packet_log *whole = the_flow(demo)->log;
	unsigned int first = failed_at_s * PACKETS_PER_S;
	const struct packet_log since = {
		.packets = whole->packets + first,
		.count = demo->seconds * PACKETS_PER_S - first,
		.end_ns =
			loop_ns(the_flow(demo)->plan->start_s + demo->seconds),
	};
	json_t *measures;

	if (first + since.count > whole->count)
		return error_set(error,
				 "this machine is too busy to keep time");
	measures = packet_log_measure(&since, 1);
	result->outage_s = member_number(measures, "longest_outage_s");
	result->lost_packets = since.count -
			       member_integer(measures, "delivered");
	json_decref(measures);
	return 0;
}

static int kill_relay(struct demo *demo, struct demo_result *result,
		      struct error *error)
{
	unsigned int failed_at_s = demo->seconds, lossless = 0;

	printf("%9snode %d, the relay in use, dies\n", "", demo->relay_in_use);
	demo->testbed.network.nodes[demo->relay_in_use].failed = true;
	while (lossless < LOSSLESS_SECONDS &&
	       demo->seconds < failed_at_s + TIMEOUT_S) {
		if (pass_second(demo) || show_second(demo, error))
			return -1;
		lossless = demo->arrived == PACKETS_PER_S ? lossless + 1 : 0;
	}
	result->recovered = lossless == LOSSLESS_SECONDS;
	return measure_outage(demo, failed_at_s, result, error);
}

static int run_protocol(const struct routing *routing,
			struct demo_result *result, struct error *error)
{
	const struct scenario_request request = { .name = "demo", .seed = 1 };
	struct scenario *scenario = scenario_parse(
		&request, scenario_text, strlen(scenario_text), error);
	const struct testbed_plan plan = { .scenario = scenario,
					   .routing = routing };
	struct demo demo = { .has_weights = routing->kind == ROUTING_MARASD };
	bool failed;

	if (!scenario)
		return -1;
	failed = testbed_open(&demo.testbed, &plan, error) ||
		 await_route(&demo, routing->name, error) ||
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
	puts("\nAfter the relay died:");
	for (int i = 0; i < count; i++)
		printf("  %-16s lost %4u packets, longest outage %5.2f s%s\n",
		       routings[i].name, results[i].lost_packets,
		       results[i].outage_s,
		       results[i].recovered ? "" : ", and did not recover");
	return 0;
}
