// SPDX-License-Identifier: GPL-2.0-only
/* Runs a user's own program as a flow, with its server if it has one. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/param.h>
#include <unistd.h>

#include "traffic/flow.h"
#include "util/arguments.h"
#include "util/json.h"

#define SERVER_HEAD_START_NS NS_PER_S
#define OUTPUT_BYTES (64 * 1024)

/* The ports of routing protocols, whose packets may pass between the flow's ends too. */
#define PORT_MANET 269
#define PORT_AODV 654

static struct path output_path(const struct flow *flow, const char *role)
{
	return path_format("%s/flow%u.%s",
			   flow->network->cleanup.directory.text, flow->number,
			   role);
}

static void start(struct flow *flow, struct spawn *program, unsigned int node,
		  const char *line, const char *role)
{
	struct path log = output_path(flow, role);
	struct program_plan plan = {
		&flow->network->nodes[node], PROGRAM_SHELL(line),
		.output_fd = open(log.text,
				  O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC,
				  0666)
	};
	struct arguments variables = { 0 };

	if (plan.output_fd < 0) {
		error_set(flow->network->loop.error, "cannot write %s: %m",
			  log.text);
		loop_fail(&flow->network->loop);
		return;
	}
	arguments_add(&variables, "SOURCE=%s",
		      lab_node_address_text(flow->plan->source,
					    flow->plan->family)
			      .text);
	arguments_add(&variables, "DESTINATION=%s",
		      lab_node_address_text(flow->plan->destination,
					    flow->plan->family)
			      .text);
	plan.variables = variables.argv;
	if (program_start(program, &plan, flow->network->loop.error))
		loop_fail(&flow->network->loop);
	arguments_free(&variables);
	close(plan.output_fd);
}

static void take_next_step(void *context)
{
	struct flow *flow = context;
	const struct scenario_flow *plan = flow->plan;

	if (plan->server && !flow->server.pid) {
		start(flow, &flow->server, plan->destination, plan->server,
		      "server");
		flow->timer.due_ns = loop_ns(plan->start_s);
	} else if (!flow->client.pid) {
		start(flow, &flow->client, plan->source, plan->command,
		      "client");
		flow->timer.due_ns = loop_ns(plan->stop_s);
	} else {
		flow->cut_short = !spawn_poll(&flow->client, 0);
		spawn_signal(&flow->client, SIGTERM);
		spawn_signal(&flow->server, SIGTERM);
	}
}

static int command_open(struct flow *flow, struct error *error)
{
	int64_t due_ns = loop_ns(flow->plan->start_s);

	if (flow->plan->server)
		due_ns = MAX(0, due_ns - SERVER_HEAD_START_NS);
	loop_add_timer(&flow->network->loop, &flow->timer, due_ns,
		       take_next_step, flow);
	return 0;
}

static bool command_matches(const struct flow *flow,
			    const struct frame_summary *packet)
{
	return packet->protocol != IPPROTO_UDP ||
	       (packet->destination_port != PORT_MANET &&
		packet->destination_port != PORT_AODV);
}

static json_t *read_output(const struct flow *flow)
{
	static char text[OUTPUT_BYTES + 1];
	FILE *file = fopen(output_path(flow, "client").text, "re");
	size_t bytes = 0;

	if (file) {
		bytes = fread(text, 1, sizeof(text) - 1, file);
		fclose(file);
	}
	text[bytes] = '\0';
	return text_to_json(text);
}

static json_t *command_measure(struct flow *flow)
{
	return json_pack("{so so}", "exit_status",
			 flow->cut_short ? json_null() :
					   json_integer(flow->client.status),
			 "output", read_output(flow));
}

const struct flow_ops flow_command_ops = { command_open, command_matches,
					   command_measure };
