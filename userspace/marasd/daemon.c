// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a router running while interfaces, settings and the module change. */
#include "marasd/daemon.h"

#include <stdlib.h>
#include <unistd.h>

#include "lib/os/spawn.h"
#include "marasd/config/arguments.h"
#include "marasd/config/protocols.h"
#include "marasd/control/responder.h"
#include "marasd/control/server.h"
#include "marasd/linux/capability.h"
#include "marasd/linux/log.h"
#include "marasd/linux/notify.h"
#include "marasd/router/monitor.h"
#include "marasd/router/recorder.h"

#define RETRY_S 5
#define DRAIN_STEP_S 0.1
#define DRAIN_STEPS 20
#define SUCCESSOR_S 3

enum ending {
	ENDING_FINAL,
	/* Packets are still being relayed, so a new daemon gets time to come. */
	ENDING_UNLESS_REPLACED,
	ENDING_REPLACED,
};

struct daemon {
	struct options *options;
	int argc;
	char **argv;
	struct module module;
	struct router router;
	struct server server;
	struct responder responder;
	struct recorder_process recorder;
	ev_io module_watcher;
	ev_io interface_watcher;
	ev_signal signals[4];
	ev_timer drain;
	unsigned int drain_steps;
	enum ending ending;
	/* For faults that end without an event, such as a port in use. */
	ev_timer retry;
};

/* With STATUS_INTERFACE, @interfaces has those that are of use. */
static enum status daemon_find_interfaces(struct daemon *daemon,
					  struct interface_set *interfaces,
					  struct error *error)
{
	const bool families[FAMILIES] = {
		[FAMILY_IPV4] = daemon->options->daemon.ipv4,
		[FAMILY_IPV6] = daemon->options->daemon.ipv6
	};
	enum status status = STATUS_OK;
	struct link_dump dump;

	if (link_dump_take(&dump, error))
		status = STATUS_FAILURE;
	else if (interfaces_find(interfaces, &daemon->router.host.interfaces,
				 &dump, &daemon->options->interfaces, families,
				 error))
		status = STATUS_INTERFACE;
	link_dump_free(&dump);
	return status;
}

static enum status daemon_update(struct daemon *daemon, struct error *error)
{
	struct interface_set interfaces;
	enum status found = daemon_find_interfaces(daemon, &interfaces, error),
		    status;

	if (found == STATUS_FAILURE)
		return found;
	status = router_update(&daemon->router, &interfaces, error);
	if (status || found)
		return status ? status : found;
	if (!server_is_open(&daemon->server) &&
	    server_open(&daemon->server, &daemon->router, error))
		return STATUS_BUSY;
	return STATUS_OK;
}

static void daemon_follow_host(struct daemon *daemon)
{
	struct error *waiting_for = &daemon->router.waiting_for, error;

	if (daemon_update(daemon, &error) == STATUS_OK) {
		error.text[0] = '\0';
		if (!router_has_node(&daemon->router))
			error_set(
				&error,
				"the IPv6 address is tentative until its interface has a carrier, and for a second or two more");
	}
	if (error.text[0] && strcmp(waiting_for->text, error.text) != 0)
		log_warning("waiting: %s", error.text);
	*waiting_for = error;
	daemon->retry.repeat = error.text[0] ? RETRY_S : 0;
	ev_timer_again(EV_DEFAULT, &daemon->retry);
	recorder_follow(&daemon->recorder, daemon->options->record,
			daemon->options->daemon.record_size_mb);
	notify_ready(error.text[0] ? error.text : "routing");
}

static void retry_due(struct ev_loop *loop, ev_timer *timer, int events)
{
	daemon_follow_host(container_of(timer, struct daemon, retry));
}

static void module_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct daemon *daemon = container_of(watcher, struct daemon,
					     module_watcher);

	if (!router_read_events(&daemon->router))
		return;
	router_stop(&daemon->router);
	daemon_follow_host(daemon);
}

static void interfaces_changed(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct daemon *daemon = container_of(watcher, struct daemon,
					     interface_watcher);

	interfaces_drain(watcher->fd, &daemon->router.host.interfaces);
	daemon_follow_host(daemon);
}

static void daemon_take_options(struct daemon *daemon, struct options *fresh)
{
	bool must_restart = options_need_restart(daemon->options, fresh);

	if (must_restart)
		router_stop(&daemon->router);
	options_replace(daemon->options, fresh);
	if (!router_retune(&daemon->router)) {
		must_restart = true;
		router_stop(&daemon->router);
	}
	log_line("reloaded%s",
		 must_restart ? "; the change needs routes to be learnt anew" :
				"");
}

static int daemon_reload(struct router *router, struct error *error)
{
	struct daemon *daemon = container_of(router, struct daemon, router);
	struct options fresh;
	int result = options_parse(&fresh, daemon->argc, daemon->argv, error);

	if (result)
		log_error("not reloaded: %s", error->text);
	else
		daemon_take_options(daemon, &fresh);
	options_free(&fresh);
	daemon_follow_host(daemon);
	return result;
}

static void drain_due(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct daemon *daemon = container_of(timer, struct daemon, drain);

	if (!router_drain(&daemon->router)) {
		ev_break(loop, EVBREAK_ALL);
	} else if (++daemon->drain_steps > DRAIN_STEPS) {
		daemon->ending = ENDING_UNLESS_REPLACED;
		ev_break(loop, EVBREAK_ALL);
	}
}

/* A second request to stop is obeyed at once. */
static void signal_caught(struct ev_loop *loop, ev_signal *watcher, int events)
{
	struct daemon *daemon = watcher->data;
	struct error error;

	if (watcher->signum == SIGHUP) {
		daemon_reload(&daemon->router, &error);
	} else if (watcher->signum == SIGUSR1) {
		daemon->ending = ENDING_REPLACED;
		ev_break(loop, EVBREAK_ALL);
	} else if (ev_is_active(&daemon->drain)) {
		ev_break(loop, EVBREAK_ALL);
	} else {
		ev_timer_init(&daemon->drain, drain_due, 0, DRAIN_STEP_S);
		ev_timer_start(loop, &daemon->drain);
	}
}

static void daemon_catch_signals(struct daemon *daemon)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGUSR1 };

	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < sizeof(signals) / sizeof(*signals); i++) {
		ev_signal_init(&daemon->signals[i], signal_caught, signals[i]);
		daemon->signals[i].data = daemon;
		ev_signal_start(EV_DEFAULT, &daemon->signals[i]);
	}
}

/* With --wait, a missing interface or module is no reason to exit. */
static bool daemon_can_continue(const struct daemon *daemon, enum status status)
{
	return status == STATUS_OK ||
	       (daemon->options->daemon.wait &&
		(status == STATUS_INTERFACE || status == STATUS_MODULE));
}

static enum status daemon_route(struct daemon *daemon,
				const struct interface_set *interfaces,
				struct error *error)
{
	struct ev_loop *loop = EV_DEFAULT;
	enum status status;

	/* Before anything is changed, so that everything is put back. */
	daemon_catch_signals(daemon);
	daemon->router.is_starting = true;
	status = router_update(&daemon->router, interfaces, error);
	daemon->router.is_starting = false;
	if (!daemon_can_continue(daemon, status))
		return status;

	ev_io_init(&daemon->module_watcher, module_readable,
		   nl_socket_get_fd(daemon->module.events), EV_READ);
	ev_io_start(loop, &daemon->module_watcher);
	ev_io_start(loop, &daemon->interface_watcher);
	ev_init(&daemon->retry, retry_due);
	daemon_follow_host(daemon);
	ev_run(loop, 0);
	monitor_stopping();
	return STATUS_OK;
}

static int daemon_clean_up_late(const void *context)
{
	struct daemon *daemon = *(struct daemon *const *)context;
	struct error error;
	sigset_t stops;

	sigemptyset(&stops);
	sigaddset(&stops, SIGTERM);
	sigaddset(&stops, SIGINT);
	sigprocmask(SIG_BLOCK, &stops, NULL);
	sigtimedwait(&stops, NULL, &(struct timespec){ .tv_sec = SUCCESSOR_S });
	ev_loop_fork(EV_DEFAULT);
	/* Holding the socket's name keeps a late successor from starting meanwhile. */
	if (!server_open(&daemon->server, &daemon->router, &error))
		router_clean_up(&daemon->router);
	return STATUS_OK;
}

/* A child does the waiting, since the next daemon is started when this one has ended. */
static void daemon_await_successor(struct daemon *daemon)
{
	struct spawn child = { .argv = daemon->argv,
			       .run = daemon_clean_up_late,
			       .context = &daemon };
	struct error error;

	log_line(
		"packets have no other way, and are relayed for %d s more in case marasd is started again",
		SUCCESSOR_S);
	if (spawn_start(&child, &error))
		router_clean_up(&daemon->router);
}

static enum status daemon_serve(struct daemon *daemon, struct error *error)
{
	const char *files[OPTIONS_FILES];
	struct interface_set interfaces;
	enum status status = daemon_find_interfaces(daemon, &interfaces, error);

	if (!daemon_can_continue(daemon, status))
		return status;
	if (!capability_is_held(CAP_NET_ADMIN)) {
		error_set(error,
			  "routing needs CAP_NET_ADMIN; run marasd with sudo");
		return STATUS_PRIVILEGE;
	}
	protocols_reserve();
	for (size_t i = 0; i < OPTIONS_FILES; i++)
		files[i] = options_file(daemon->options, i);
	if (capabilities_drop(files, OPTIONS_FILES, error))
		return STATUS_FAILURE;
	/* Any user can take the socket's name, but must not stop routing so. */
	if (server_open(&daemon->server, &daemon->router, error) &&
	    server_is_taken()) {
		error_set(
			error,
			"marasd already runs in this network namespace; stop the program that \"ss -xlp src @maras\" shows");
		return STATUS_BUSY;
	}
	status = module_open(&daemon->module, error) ?
			 STATUS_FAILURE :
			 daemon_route(daemon, &interfaces, error);
	if (daemon->ending == ENDING_FINAL)
		router_stop(&daemon->router);
	else
		router_release(&daemon->router);
	module_close(&daemon->module);
	server_close(&daemon->server);
	if (daemon->ending == ENDING_UNLESS_REPLACED)
		daemon_await_successor(daemon);
	return status;
}

enum status daemon_run(struct options *options, int argc, char **argv,
		       struct error *error)
{
	static struct daemon daemon;
	int fd = interfaces_watch(error);
	enum status status;

	if (fd < 0)
		return STATUS_FAILURE;
	daemon.options = options;
	daemon.argc = argc;
	daemon.argv = argv;
	router_init(&daemon.router, options, &daemon.module);
	daemon.router.reload = daemon_reload;
	responder_start(&daemon.responder, &daemon.router);
	ev_io_init(&daemon.interface_watcher, interfaces_changed, fd, EV_READ);
	status = daemon_serve(&daemon, error);
	close(fd);
	return status;
}
