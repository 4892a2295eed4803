// SPDX-License-Identifier: GPL-2.0-only
/* Serves and sends the requests that fail and restore nodes and links. */
#include "run/remote.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define SOCKET_VARIABLE "MARAS_LAB_SOCKET"
#define NAMES_DIRECTORY "/run/netns"
#define NAME_BYTES 256

/* Both ends are this one program. The answer is an error's text, or empty. */
struct request {
	bool fail;
	char node[NAME_BYTES], peer[NAME_BYTES];
};

int remote_find_node(const struct scenario *scenario, const char *name,
		     struct error *error)
{
	int node;

	for (unsigned int i = 0; i < scenario->node_count; i++) {
		char own[32];

		snprintf(own, sizeof(own), "node%u", i);
		if (!strcmp(own, name))
			return (int)i;
	}
	node = scenario_node_find(scenario, name);
	if (node >= 0)
		return node;
	return error_set(error, "no node \"%s\"; there are node0 to node%u",
			 name, scenario->node_count - 1);
}

static int carry_out(struct testbed *testbed, const struct request *request,
		     struct error *error)
{
	struct lab_network *network = &testbed->network;
	int node = remote_find_node(network->scenario, request->node, error);

	if (node < 0)
		return -1;
	if (*request->peer) {
		int peer = remote_find_node(network->scenario, request->peer,
					    error);

		if (peer < 0)
			return -1;
		lab_network_set_cut(network, node, peer, request->fail);
	} else {
		network->nodes[node].failed = request->fail;
		if (!request->fail)
			router_release(&testbed->routers, node);
	}
	wires_refresh(testbed->wires);
	return routers_check(&testbed->routers, error);
}

static void serve(void *context)
{
	struct remote *remote = context;
	struct sockaddr_un from;
	socklen_t from_bytes = sizeof(from);
	struct error answer = { "" };
	struct request request;

	if (recvfrom(remote->watch.fd, &request, sizeof(request), 0,
		     (struct sockaddr *)&from, &from_bytes) != sizeof(request))
		return;
	request.node[NAME_BYTES - 1] = request.peer[NAME_BYTES - 1] = '\0';
	carry_out(remote->testbed, &request, &answer);
	sendto(remote->watch.fd, &answer, sizeof(answer), 0,
	       (struct sockaddr *)&from, from_bytes);
}

static int name_node(const struct lab_node *node)
{
	struct path target = path_format(NAMES_DIRECTORY "/node%u",
					 node->number);

	if (mknod(target.text, S_IFREG, 0))
		return -1;
	return mount(path_format("/proc/self/fd/%d", node->namespace_fd).text,
		     target.text, NULL, MS_BIND, NULL);
}

/* In a mount namespace of our own, which takes the names with it when we go. */
static int name_nodes(const struct lab_network *network)
{
	if (unshare(CLONE_NEWNS) ||
	    mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) ||
	    (mkdir(NAMES_DIRECTORY, 0755) && errno != EEXIST) ||
	    mount("maras-lab", NAMES_DIRECTORY, "tmpfs", 0, "mode=0755"))
		return -1;
	for (unsigned int i = 0; i < network->node_count; i++)
		if (name_node(&network->nodes[i]))
			return -1;
	return 0;
}

int remote_open(struct remote *remote, struct testbed *testbed,
		struct error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct lab_network *network = &testbed->network;
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	*remote = (struct remote){ testbed, { fd, serve, remote } };
	snprintf(address.sun_path, sizeof(address.sun_path), "%.64s/control",
		 network->cleanup.directory.text);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) ||
	    setenv(SOCKET_VARIABLE, address.sun_path, 1))
		return error_set(error, "cannot listen on %s: %m",
				 address.sun_path);
	if (name_nodes(network))
		return error_set(error, "cannot name the nodes in %s: %m",
				 NAMES_DIRECTORY);
	return loop_watch(&network->loop, &remote->watch, EPOLLIN);
}

void remote_close(struct remote *remote)
{
	if (remote->testbed && remote->watch.fd >= 0)
		close(remote->watch.fd);
}

/* An abstract name would not do: the lab may be in another namespace. */
static int exchange(int fd, const char *path, const struct request *request,
		    struct error *answer)
{
	struct sockaddr_un lab = { .sun_family = AF_UNIX }, own = lab;
	bool failed;

	snprintf(lab.sun_path, sizeof(lab.sun_path), "%s", path);
	snprintf(own.sun_path, sizeof(own.sun_path), "%s.%d", path, getpid());
	if (bind(fd, (struct sockaddr *)&own, sizeof(own)))
		return -1;
	failed = sendto(fd, request, sizeof(*request), 0,
			(struct sockaddr *)&lab, sizeof(lab)) < 0 ||
		 recv(fd, answer, sizeof(*answer), 0) < 0;
	unlink(own.sun_path);
	return failed ? -1 : 0;
}

int remote_request(bool fail, const char *node, const char *peer,
		   struct error *error)
{
	const char *path = getenv(SOCKET_VARIABLE);
	struct request request = { .fail = fail };
	int fd;

	if (!path)
		return error_set(
			error,
			"no network is running here; start one with \"maras-lab shell SCENARIO\"");
	snprintf(request.node, NAME_BYTES, "%s", node);
	snprintf(request.peer, NAME_BYTES, "%s", peer ? peer : "");
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || exchange(fd, path, &request, error))
		error_set(error, "cannot reach the lab at %s: %m", path);
	if (fd >= 0)
		close(fd);
	return *error->text ? -1 : 0;
}
