// SPDX-License-Identifier: GPL-2.0-only
/* Starts, watches and stops the routing protocol on each node. */
#include "run/routing/routers.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "run/routing/batman.h"
#include "scenario/oracle.h"
#include "util/arguments.h"
#include "util/memory.h"
#include "util/streams.h"
#include "util/text.h"

/* Nodes that start in one instant keep their timers in step, as none really do. */
#define START_SPREAD_S 1.0
#define EXIT_TIMEOUT_NS (3 * NS_PER_S)
#define EXIT_POLL_US 10000

static void add_names(struct arguments *variables, const char *variable,
		      const struct lab_node *node, unsigned int count)
{
	char names[(SCENARIO_MAX_RUN_NODES + RADIOS_PER_NODE) *
		   sizeof(node->interfaces->name)] = "";

	for (unsigned int i = 0; i < count; i++)
		text_append(names, sizeof(names), i ? " %s" : "%s",
			    node->interfaces[i].name);
	arguments_add(variables, "%s=%s", variable, names);
}

static void add_variables(struct arguments *variables,
			  const struct routers *routers,
			  const struct lab_node *node)
{
	const bool *has_family = routers->network->scenario->has_family;
	const struct routing *routing = routers->routing;

	arguments_add(variables, "PROTOCOL=%s", routing->protocol);
	arguments_add(variables, "OPTIONS=%s%s%s", routing->preset,
		      *routing->preset ? " " : "", routing->options);
	arguments_add(variables, "NODE=%u", node->number);
	arguments_add(
		variables, "ADDRESS=%s",
		has_family[FAMILY_IPV4] ?
			lab_node_address_text(node->number, FAMILY_IPV4).text :
			"");
	arguments_add(
		variables, "ADDRESS6=%s",
		has_family[FAMILY_IPV6] ?
			lab_node_address_text(node->number, FAMILY_IPV6).text :
			"");
	add_names(variables, "INTERFACES", node, node->interface_count);
	add_names(variables, "RADIOS", node, node->radio_count);
	add_names(variables, "RADIO", node, MIN(node->radio_count, 1));
}

/* It outlasts the daemon, and ends only with the node's power. */
static int start_recorder(struct routers *routers, const struct lab_node *node,
			  struct error *error)
{
	struct router *router = &routers->each[node->number];
	struct path directory = path_format(
		"%s/node%u", routers->record_directory, node->number);
	struct program_plan plan = {
		.node = node,
		.argv = (char *[]){ "marasctl", "record", "--gpsd-port", "0",
				    directory.text, NULL },
		.output_fd = router->log.write_fd,
	};

	if (router->recorder.pid && !spawn_poll(&router->recorder, 0))
		return 0;
	return program_start(&router->recorder, &plan, error);
}

static int start_daemon(struct routers *routers, const struct lab_node *node,
			struct error *error)
{
	struct lab_network *network = routers->network;
	struct router *router = &routers->each[node->number];
	struct path state = path_format(
		"%s/node%u", network->cleanup.directory.text, node->number);
	struct path log = path_format("%s/node%u.log", routers->log_directory,
				      node->number);
	struct program_plan plan = {
		.node = node, .argv = PROGRAM_SHELL(routers->routing->command)
	};
	struct arguments variables = { 0 };
	int status;

	if (mkdir(state.text, 0700) && errno != EEXIST)
		return error_set(error, "cannot make %s: %m", state.text);
	if (!router->log.loop &&
	    program_log_open(&router->log, &network->loop, log.text, error))
		return -1;
	if (routers->record_directory && start_recorder(routers, node, error))
		return -1;
	add_variables(&variables, routers, node);
	arguments_add(&variables, "STATE=%s", state.text);
	plan.variables = variables.argv;
	plan.output_fd = router->log.write_fd;
	status = program_start(&router->daemon, &plan, error);
	arguments_free(&variables);
	return status;
}

static int start_if_due(struct routers *routers, const struct lab_node *node,
			struct error *error)
{
	struct router *router = &routers->each[node->number];

	if (router->is_running || router->is_held || node->is_off ||
	    router->start_ns != LOOP_NEVER || !node->interface_count ||
	    (router->daemon.pid && !spawn_poll(&router->daemon, 0)))
		return 0;
	router->is_running = true;
	router->running_since_ns = routers->network->loop.now_ns;
	if (routers->routing->kind == ROUTING_BATMAN)
		return batman_start(node, &routers->routing->batman, error);
	return routers->routing->command ? start_daemon(routers, node, error) :
					   0;
}

static void on_start_time(void *context)
{
	struct routers *routers = context;
	struct lab_network *network = routers->network;

	for (unsigned int i = 0; i < network->node_count; i++) {
		struct router *router = &routers->each[i];

		if (router->start_ns <= network->loop.now_ns) {
			router->start_ns = LOOP_NEVER;
			if (start_if_due(routers, &network->nodes[i],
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
	loop_add_timer(&network->loop, &routers->timer, 0, on_start_time,
		       routers);
}

int routers_open(struct routers *routers, struct error *error)
{
	struct lab_network *network = routers->network;
	const struct routing *routing = routers->routing;

	routers->log_directory = routers->log_directory ?:
					 network->cleanup.directory.text;
	routers->each = xcalloc(network->node_count, sizeof(*routers->each));
	if (routing->kind == ROUTING_STATIC)
		routers->static_routes = oracle_routes(network->scenario,
						       routers->is_attended);
	for (unsigned int i = 0; i < network->node_count; i++)
		routers->each[i].control_fd = -1;
	for (unsigned int i = 0; i < network->node_count; i++)
		if (router_configure(routers, &network->nodes[i], error))
			return error_prefix(error, "node %u: ", i);
	if (routing->command || routing->kind == ROUTING_BATMAN)
		schedule_starts(routers);
	return 0;
}

void router_stop(struct routers *routers, unsigned int node, int signal)
{
	struct router *router = &routers->each[node];

	/* A protocol in the kernel ends only with the node's power. */
	if (!routers->routing->command && !routers->network->nodes[node].is_off)
		return;
	router->is_held = true;
	router->is_running = false;
	if (router->control_fd >= 0)
		close(router->control_fd);
	router->control_fd = -1;
	if (routers->network->nodes[node].is_off)
		spawn_signal(&router->recorder, SIGKILL);
	spawn_signal(&router->daemon, signal);
}

void router_release(struct routers *routers, unsigned int node)
{
	routers->each[node].is_held = false;
}

static int notice_end(struct routers *routers, unsigned int node,
		      struct error *error)
{
	struct router *router = &routers->each[node];
	int status = router->daemon.status;

	program_log_read(&router->log);
	error_set(error, "%s ended on node %u at %.1f s with status %d",
		  routers->routing->name, node,
		  loop_now_s(&routers->network->loop), status);
	if (status || !routers->is_attended)
		text_append(error->text, sizeof(error->text), ": %s",
			    !status	      ? "keep it in the foreground" :
			    *router->log.line ? router->log.line :
						"it said nothing");
	if (!routers->is_attended)
		return -1;
	fprintf(stderr,
		"maras-lab: %s; \"maras-lab restore node%u\" starts it again\n",
		error->text, node);
	router_stop(routers, node, SIGTERM);
	return 0;
}

int routers_check(struct routers *routers, struct error *error)
{
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		struct router *router = &routers->each[i];

		if ((router->is_running && spawn_poll(&router->daemon, 0) &&
		     notice_end(routers, i, error)) ||
		    start_if_due(routers, &routers->network->nodes[i], error))
			return -1;
	}
	return 0;
}

/* The clean-up process kills one that takes too long. */
static void await_end(struct spawn *program, int64_t deadline_ns)
{
	while (program->pid && !spawn_poll(program, 0) &&
	       loop_monotonic_ns() < deadline_ns)
		usleep(EXIT_POLL_US);
}

void routers_close(struct routers *routers)
{
	int64_t deadline_ns = loop_monotonic_ns() + EXIT_TIMEOUT_NS;

	if (!routers->each)
		return;
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		spawn_signal(&routers->each[i].recorder, SIGTERM);
		router_stop(routers, i, SIGTERM);
	}
	for (unsigned int i = 0; i < routers->network->node_count; i++) {
		await_end(&routers->each[i].recorder, deadline_ns);
		await_end(&routers->each[i].daemon, deadline_ns);
		program_log_close(&routers->each[i].log);
	}
	free(routers->each);
	free(routers->static_routes);
}
