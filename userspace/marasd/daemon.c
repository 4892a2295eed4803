// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a router running while interfaces and the module come and go. */
#include "marasd/daemon.h"

#include <linux/capability.h>
#include <netlink/socket.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "marasd/log.h"
#include "marasd/server.h"

#define RETRY_S 5

struct daemon {
	struct module module;
	struct router router;
	struct server server;
	ev_io module_watcher;
	ev_io interface_watcher;
	ev_signal signals[3];
	/* For troubles whose end brings no event, such as a port in use. */
	ev_timer retry;
	/* The last trouble that was logged. */
	struct error trouble;
};

static bool has_net_admin(void)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3,
						   0 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };

	return syscall(SYS_capget, &header, sets) == 0 &&
	       sets[0].effective & CAP_TO_MASK(CAP_NET_ADMIN);
}

static void daemon_complain(struct daemon *daemon, const struct error *error)
{
	if (strcmp(daemon->trouble.text, error->text) != 0)
		log_line("waiting: %s", error->text);
	daemon->trouble = *error;
}

/* What a node has learnt is bound to its address and links: it starts anew. */
static void daemon_follow_host(struct daemon *daemon)
{
	struct router *router = &daemon->router;
	struct interface_set interfaces;
	struct error error;
	int failed = interfaces_find(&interfaces, router->options, &error);

	if (!interfaces_equal(&interfaces, &router->interfaces))
		router_stop(router);
	router->interfaces = interfaces;
	if (!router->node && interfaces.count && router_start(router, &error))
		failed = -1;
	if (!failed && !server_is_open(&daemon->server))
		failed = server_open(&daemon->server, router, &error);
	if (failed) {
		daemon_complain(daemon, &error);
		ev_timer_again(EV_DEFAULT, &daemon->retry);
	} else {
		daemon->trouble.text[0] = '\0';
		ev_timer_stop(EV_DEFAULT, &daemon->retry);
	}
}

static void retry_due(struct ev_loop *loop, ev_timer *timer, int events)
{
	daemon_follow_host(container_of(timer, struct daemon, retry));
}

static void module_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct daemon *daemon = container_of(watcher, struct daemon,
					     module_watcher);

	if (!module_read_events(&daemon->module, router_node(&daemon->router)))
		return;
	router_stop(&daemon->router);
	daemon_follow_host(daemon);
}

static void interfaces_changed(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct daemon *daemon = container_of(watcher, struct daemon,
					     interface_watcher);

	if (interfaces_drain(watcher->fd, &daemon->router.interfaces))
		router_stop(&daemon->router);
	daemon_follow_host(daemon);
}

static void signal_caught(struct ev_loop *loop, ev_signal *watcher, int events)
{
	ev_break(loop, EVBREAK_ALL);
}

static int daemon_route(struct daemon *daemon, struct error *error)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct ev_loop *loop = EV_DEFAULT;

	/* Before anything is changed, so that everything is put back. */
	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < sizeof(signals) / sizeof(*signals); i++) {
		ev_signal_init(&daemon->signals[i], signal_caught, signals[i]);
		ev_signal_start(loop, &daemon->signals[i]);
	}
	if (router_start(&daemon->router, error))
		return -1;

	ev_io_init(&daemon->module_watcher, module_readable,
		   nl_socket_get_fd(daemon->module.events), EV_READ);
	ev_io_start(loop, &daemon->module_watcher);
	ev_io_start(loop, &daemon->interface_watcher);
	ev_timer_init(&daemon->retry, retry_due, 0, RETRY_S);
	if (!server_is_open(&daemon->server))
		daemon_follow_host(daemon);
	ev_run(loop, 0);
	router_stop(&daemon->router);
	return 0;
}

static int daemon_serve(struct daemon *daemon, struct error *error)
{
	struct router *router = &daemon->router;
	int result;

	if (interfaces_find(&router->interfaces, router->options, error))
		return -1;
	if (!has_net_admin())
		return error_set(
			error,
			"routing needs CAP_NET_ADMIN; run marasd with sudo");
	/* Any user can take the socket's name, but must not stop routing so. */
	if (server_open(&daemon->server, router, error) && server_has_rival())
		return error_set(
			error,
			"marasd already runs in this network namespace; stop the program that \"ss -xlp src @maras\" shows");
	result = module_open(&daemon->module, error);
	if (!result)
		result = daemon_route(daemon, error);
	module_close(&daemon->module);
	server_close(&daemon->server);
	return result;
}

int daemon_run(const struct options *options, struct error *error)
{
	static struct daemon daemon;
	int fd = interfaces_watch(error), result;

	if (fd < 0)
		return -1;
	daemon.router.options = options;
	daemon.router.module = &daemon.module;
	ev_io_init(&daemon.interface_watcher, interfaces_changed, fd, EV_READ);
	result = daemon_serve(&daemon, error);
	close(fd);
	return result;
}
