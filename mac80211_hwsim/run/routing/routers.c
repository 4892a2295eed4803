// SPDX-License-Identifier: GPL-2.0-only
/* Starts, watches and stops the routing protocol on each node. */
#include "run/routing/routers.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guest/arguments.h"
#include "lib/os/sysctl.h"
#include "net/interface.h"
#include "util/array.h"
#include "util/memory.h"
#include "util/text.h"

/* Nodes that start in one instant keep their timers in step, as none really do. */
#define START_SPREAD_S 1.0
/* Any number that the scenario and the medium do not use with the same seed. */
#define START_STREAM 0x726f7574657273
#define EXIT_TIMEOUT_NS (3 * NS_PER_S)
#define EXIT_POLL_US 10000

static struct path log_path(const struct routers *routers, unsigned int node)
{
	return path_format("%s/node%u.log", routers->log_directory, node);
}

static int start_daemon(struct routers *routers, const struct lab_node *node,
			struct error *error)
{
	const struct lab_network *network = routers->network;
	struct path state = path_format(
		"%s/node%u", network->cleanup.directory.text, node->number);
	struct path log = log_path(routers, node->number);
	struct program_plan plan = { node,
				     PROGRAM_SHELL(routers->routing->command),
				     .log_path = log.text };
	char interfaces[SCENARIO_MAX_RUN_NODES *
			sizeof(node->interfaces->name)] = "";
	struct arguments variables = { 0 };
	int status;

	if (mkdir(state.text, 0700))
		return error_set(error, "cannot make %s: %m", state.text);
	for (unsigned int i = 0; i < node->interface_count; i++)
		text_append(interfaces, sizeof(interfaces), i ? " %s" : "%s",
			    node->interfaces[i].name);
	arguments_add(&variables, "PROTOCOL=%s", routers->routing->name);
	arguments_add(&variables, "OPTIONS=%s", routers->routing->options);
	arguments_add(&variables, "NODE=%u", node->number);
	arguments_add(&variables, "ADDRESS=%s",
		      lab_node_address_text(node->number).text);
	arguments_add(&variables, "INTERFACES=%s", interfaces);
	arguments_add(&variables, "RADIO=%s",
		      network->scenario->has_radios ? NODE_RADIO_NAME : "");
	arguments_add(&variables, "STATE=%s", state.text);
	plan.variables = variables.argv;
	status = program_start(&routers->each[node->number].daemon, &plan,
			       error);
	arguments_free(&variables);
	return status;
}

static int start_router(struct routers *routers, const struct lab_node *node,
			struct error *error)
{
	if (!node->interface_count)
		return 0;
	if (routers->routing->kind == ROUTING_BATMAN)
		return batman_start(node, error);
	return start_daemon(routers, node, error);
}

static void start_due(void *context)
{
	struct routers *routers = context;
	struct lab_network *network = routers->network;

	for (unsigned int i = 0; i < network->node_count; i++) {
		struct router *router = &routers->each[i];

		if (router->start_ns <= network->loop.now_ns) {
			router->start_ns = LOOP_NEVER;
			if (start_router(routers, &network->nodes[i],
					 network->loop.error)) {
				loop_fail(&network->loop);
				return;
			}
		}
		routers->timer.due_ns = MIN(routers->timer.due_ns,
					    router->start_ns);
	}
}

static void schedule_starts(struct routers *routers)
{
	struct lab_network *network = routers->network;
	double spread_s = fmin(START_SPREAD_S, network->scenario->settle_s / 2);
	struct prng prng;

	prng_seed(&prng, network->scenario->seed, START_STREAM);
	for (unsigned int i = 0; i < network->node_count; i++)
		routers->each[i].start_ns =
			loop_ns(prng_uniform(&prng) * spread_s);
	routers->started_ns = loop_ns(spread_s) + 1;
	loop_add_timer(&network->loop, &routers->timer, 0, start_due, routers);
}

static int set_for_relaying(const char *interface)
{
	static const char *const switched_off[] = { "ipv4/rp_filter",
						    "ipv4/send_redirects",
						    "ipv4/accept_redirects" };

	for (size_t i = 0; i < ARRAY_COUNT(switched_off); i++)
		if (sysctl_write(sysctl_of_interface(interface, switched_off[i])
					 .text,
				 0))
			return -1;
	return 0;
}

/* What most daemons leave to their user. marasd sees to its own settings. */
static int allow_relaying(const struct lab_node *node, struct error *error)
{
	bool failed;

	lab_node_enter(node);
	failed = sysctl_write("net/ipv4/ip_forward", 1) ||
		 set_for_relaying("all");
	for (unsigned int i = 0; !failed && i < node->interface_count; i++)
		failed = set_for_relaying(node->interfaces[i].name);
	if (failed)
		error_set(error, "cannot turn forwarding on: %m");
	lab_node_leave(node);
	return failed ? -1 : 0;
}

static int prepare_node(const struct routing *routing,
			const struct lab_node *node, struct error *error)
{
	if (routing->kind == ROUTING_BATMAN) {
		int index = batman_prepare(node, routing->batman_interval_ms,
					   error);

		if (index < 0)
			return -1;
		return interface_add_address(node, index,
					     routing->prefix_length, error);
	}
	for (unsigned int i = 0; i < node->interface_count; i++)
		if (interface_add_address(node, node->interfaces[i].index,
					  routing->prefix_length, error))
			return -1;
	return routing->kind == ROUTING_DAEMON ? allow_relaying(node, error) :
						 0;
}

int routers_open(struct routers *routers, struct lab_network *network,
		 const struct routing *routing, const char *log_directory,
		 struct error *error)
{
	*routers = (struct routers){
		.network = network,
		.routing = routing,
		.log_directory = log_directory ?
					 log_directory :
					 network->cleanup.directory.text,
		.each = xcalloc(network->node_count, sizeof(*routers->each)),
	};
	for (unsigned int i = 0; i < network->node_count; i++)
		routers->each[i].control_fd = -1;
	for (unsigned int i = 0; i < network->node_count; i++)
		if (prepare_node(routing, &network->nodes[i], error))
			return error_prefix(error, "node %u: ", i);
	if (routing->command || routing->kind == ROUTING_BATMAN)
		schedule_starts(routers);
	return 0;
}

static void read_last_line(const char *path, char *line, int size)
{
	FILE *log = fopen(path, "re");

	if (!log)
		return;
	/* At the end of the file, fgets() leaves the line as it is. */
	while (fgets(line, size, log))
		line[strcspn(line, "\n")] = '\0';
	fclose(log);
}

int routers_check(struct routers *routers, struct error *error)
{
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		struct spawn *daemon = &routers->each[i].daemon;
		char line[256] = "it said nothing";

		if (!spawn_poll(daemon, 0))
			continue;
		read_last_line(log_path(routers, i).text, line, sizeof(line));
		return error_set(
			error,
			"%s ended on node %u at %.1f s with status %d: %s",
			routers->routing->name, i,
			loop_now_s(&routers->network->loop), daemon->status,
			daemon->status ? line : "keep it in the foreground");
	}
	return 0;
}

void routers_close(struct routers *routers)
{
	int64_t deadline_ns = loop_monotonic_ns() + EXIT_TIMEOUT_NS;

	if (!routers->each)
		return;
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		if (routers->each[i].control_fd >= 0)
			close(routers->each[i].control_fd);
		spawn_signal(&routers->each[i].daemon, SIGTERM);
	}
	/* The clean-up process kills those that take too long. */
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		struct spawn *daemon = &routers->each[i].daemon;

		while (daemon->pid && !spawn_poll(daemon, 0) &&
		       loop_monotonic_ns() < deadline_ns)
			usleep(EXIT_POLL_US);
	}
	free(routers->each);
}
