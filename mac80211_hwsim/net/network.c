// SPDX-License-Identifier: GPL-2.0-only
/* Makes the nodes of a run, and keeps the faults that a user asks for. */
#include "net/network.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "net/interface.h"
#include "util/memory.h"

/* Each node and flow holds several descriptors. */
static void allow_many_descriptors(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

int lab_network_open(struct lab_network *network,
		     const struct scenario *scenario, struct error *error)
{
	size_t count = scenario->node_count;

	allow_many_descriptors();
	*network = (struct lab_network){
		.scenario = scenario,
		.home_fd = lab_node_open_home(error),
		.nodes = xcalloc(count, sizeof(*network->nodes)),
		.cut = xcalloc(count * count, sizeof(*network->cut)),
	};
	if (loop_init(&network->loop, error) || network->home_fd < 0)
		return -1;
	for (unsigned int i = 0; i < count; i++) {
		struct lab_node *node = &network->nodes[i];

		if (lab_node_open(node, i, network->home_fd, error))
			return -1;
		network->node_count++;
		if (interface_set_up(node, INTERFACE_LOOPBACK, error))
			return -1;
	}
	return cleanup_start(&network->cleanup, network->nodes, count, error);
}

void lab_network_close(struct lab_network *network)
{
	cleanup_finish(&network->cleanup);
	for (unsigned int i = 0; i < network->node_count; i++)
		lab_node_close(&network->nodes[i]);
	loop_close(&network->loop);
	close(network->home_fd);
	free(network->nodes);
	free(network->cut);
}

void lab_network_set_cut(struct lab_network *network, unsigned int a,
			 unsigned int b, bool cut)
{
	network->cut[a * network->node_count + b] = cut;
	network->cut[b * network->node_count + a] = cut;
}

bool lab_network_separates(const struct lab_network *network, unsigned int a,
			   unsigned int b)
{
	return lab_node_is_down(&network->nodes[a]) ||
	       lab_node_is_down(&network->nodes[b]) ||
	       network->cut[a * network->node_count + b];
}
