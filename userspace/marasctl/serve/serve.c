// SPDX-License-Identifier: GPL-2.0-only
/*
 * "marasctl serve" gives clients an access point or a LAN port for as long as it
 * runs. marasd finds the bridge by its name, and locates whoever appears on it.
 */
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

#include "lib/os/netns.h"
#include "marasctl/control/query.h"
#include "marasctl/host/distribution.h"
#include "marasctl/serve/program.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"

enum {
	WATCH_SIGNALS,
	WATCH_TICKS,
	WATCH_SNOOP,
	WATCHES
};

enum outcome {
	OUTCOME_CONTINUE,
	OUTCOME_STOP,
	OUTCOME_FAIL,
	/* The mesh has gained a family, or has another prefix. */
	OUTCOME_RESTART,
};

static int serve_check_programs(struct serve *serve, struct error *error)
{
	enum package missing = PACKAGES;

	if (task_run(ARGV("dnsmasq", "--version"), NULL))
		missing = PACKAGE_DNSMASQ;
	if (task_run(ARGV("nft", "--version"), NULL))
		missing = PACKAGE_NFTABLES;
	/* "hostapd -v" always exits with a failure. */
	if (serve->ssid && task_run(ARGV("hostapd", "-v"), error) &&
	    strstr(error->text, "cannot run"))
		missing = PACKAGE_HOSTAPD;
	if (missing == PACKAGES)
		return 0;
	return error_set(error, "a program that clients need is missing; %s",
			 package_advice(missing).text);
}

/* The lock lasts as long as this process. */
static int serve_lock(struct serve *serve, struct error *error)
{
	const char *path = serve->directory.text;
	int fd;

	if (geteuid() != 0)
		return error_set(error, "only root may do this; use sudo");
	serve->directory = string_format("/run/marasctl-serve-%" PRIu64,
					 netns_cookie());
	/* dnsmasq reads there after it has given up root. */
	umask(022);
	mkdir(path, 0711);
	fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (fd < 0)
		return error_set(error, "cannot make %s: %m", path);
	if (flock(fd, LOCK_EX | LOCK_NB))
		return error_set(
			error,
			"\"marasctl serve\" runs already; end it, and give one command all the interfaces");
	return 0;
}

static void serve_unlock(const struct serve *serve)
{
	DIR *directory = opendir(serve->directory.text);
	const struct dirent *entry;

	while (directory && (entry = readdir(directory)))
		unlinkat(dirfd(directory), entry->d_name, 0);
	if (directory)
		closedir(directory);
	rmdir(serve->directory.text);
}

/* Returns whether a prefix has changed. A missing one is kept, as it may come back. */
static bool serve_take_routers(struct serve *serve, json_t *reply)
{
	bool is_new = false;

	field_for_each(text, reply, "routers") {
		struct prefix router, *own;

		if (!prefix_parse(&router, json_string_value(text) ?: ""))
			continue;
		own = &serve->routers[address_family(&router.address)];
		is_new |= !prefix_equal(own, &router);
		*own = router;
	}
	return is_new;
}

static void serve_stop(struct serve *serve)
{
	programs_stop(serve, "hostapd");
	programs_stop(serve, "dnsmasq");
	if (serve->snoop.fd >= 0)
		close(serve->snoop.fd);
	serve->snoop.fd = -1;
	bridge_remove(serve);
	serve_for_each_port(port, serve)
		port_give_back(port);
}

static void serve_describe(struct serve *serve)
{
	serve_for_each_port(port, serve)
		if (port->is_radio)
			printf("%s is an access point on channel %u\n",
			       port->name, port->channel);
		else
			printf("%s is a LAN port\n", port->name);
	for (int family = 0; family < FAMILIES; family++) {
		struct prefix network = prefix_network(&serve->routers[family]);

		if (network.bits)
			printf("serving clients in %s/%u\n",
			       address_string(&network.address), network.bits);
	}
	fflush(stdout);
}

static int serve_start(struct serve *serve, struct error *error)
{
	json_auto_t *status = query_ask("status", error);
	json_auto_t *reply = status ? query_ask("clients", error) : NULL;

	if (!reply)
		return -1;
	snprintf(serve->bridge, sizeof(serve->bridge), "%s",
		 field_text(reply, "bridge"));
	serve_take_routers(serve, reply);
	serve_stop(serve);
	serve_for_each_port(port, serve)
		if (port_check(port, status, error) ||
		    (port->is_radio &&
		     hostapd_choose_channel(serve, port, status, error)))
			return -1;
	if (bridge_create(serve, status, error) ||
	    (serve->routers[FAMILY_IPV6].bits && snoop_open(serve, error)) ||
	    dnsmasq_start(serve, json_object_get(reply, "clients"), error))
		return -1;
	serve_for_each_port(port, serve)
		if (port_take(port, error) ||
		    (port->is_radio && hostapd_start(serve, port, error)) ||
		    bridge_attach(serve, port, error))
			return -1;
	serve_describe(serve);
	return 0;
}

static int serve_check_health(struct serve *serve, struct error *error)
{
	char name[IF_NAMESIZE];

	if (!if_indextoname(serve->bridge_ifindex, name))
		return error_set(error, "%s has been removed", serve->bridge);
	serve_for_each_port(port, serve) {
		if (!if_indextoname(port->ifindex, name))
			return error_set(error, "%s has gone", port->name);
		if (port->is_radio &&
		    program_check(serve, port->hostapd, "hostapd",
				  formatted("hostapd-%s", port->name), error))
			return -1;
	}
	return program_check(serve, serve->dnsmasq, "dnsmasq", "dnsmasq",
			     error);
}

/* While the daemon restarts, the reservations stay as they were. */
static enum outcome serve_tick(struct serve *serve, json_int_t *digest,
			       struct error *error)
{
	json_auto_t *reply = query_send(json_pack("{ss sI}", "command",
						  "clients", "digest", *digest),
					error);
	json_t *clients = json_object_get(reply, "clients");
	struct error warning;

	if (serve_check_health(serve, error))
		return OUTCOME_FAIL;
	if (serve_take_routers(serve, reply))
		return OUTCOME_RESTART;
	if (serve->snoop.fd >= 0)
		snoop_expire(serve);
	if (!clients)
		return OUTCOME_CONTINUE;
	if (dnsmasq_reserve(serve, clients, &warning))
		fprintf(stderr, "marasctl: %s\n", warning.text);
	*digest = field_integer(reply, "digest");
	return OUTCOME_CONTINUE;
}

static enum outcome serve_watch(struct serve *serve, struct pollfd *watches,
				struct error *error)
{
	enum outcome outcome = OUTCOME_CONTINUE;
	json_int_t digest = -1;
	uint64_t ticks;

	watches[WATCH_SNOOP].fd = serve->snoop.fd;
	while (outcome == OUTCOME_CONTINUE) {
		poll(watches, WATCHES, -1);
		if (watches[WATCH_SIGNALS].revents)
			return OUTCOME_STOP;
		if (watches[WATCH_SNOOP].revents)
			snoop_read(serve);
		if (read(watches[WATCH_TICKS].fd, &ticks, sizeof(ticks)) > 0)
			outcome = serve_tick(serve, &digest, error);
	}
	return outcome;
}

/* Signals are blocked from here on, so that none can prevent the clean-up. */
static int watches_open(struct pollfd *watches, struct error *error)
{
	const struct itimerspec each_second = { { 1, 0 }, { 1, 0 } };
	sigset_t stops;

	sigemptyset(&stops);
	sigaddset(&stops, SIGINT);
	sigaddset(&stops, SIGTERM);
	/* Under nohup, SIGHUP stays ignored. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
		sigaddset(&stops, SIGHUP);
	sigprocmask(SIG_BLOCK, &stops, NULL);
	signal(SIGPIPE, SIG_IGN);
	for (int i = 0; i < WATCHES; i++)
		watches[i].events = POLLIN;
	watches[WATCH_SIGNALS].fd = signalfd(-1, &stops, SFD_CLOEXEC);
	watches[WATCH_TICKS].fd = timerfd_create(CLOCK_MONOTONIC,
						 TFD_CLOEXEC | TFD_NONBLOCK);
	if (watches[WATCH_SIGNALS].fd < 0 ||
	    timerfd_settime(watches[WATCH_TICKS].fd, 0, &each_second, NULL))
		return error_set(error, "cannot wait for events: %m");
	return 0;
}

static int serve_run(char **args, struct error *error)
{
	struct serve serve = { .snoop.fd = -1 };
	struct pollfd watches[WATCHES] = { 0 };
	enum outcome outcome;

	if (serve_parse(&serve, args, error))
		return EXIT_USAGE;
	if (serve_check_programs(&serve, error) ||
	    watches_open(watches, error) || serve_lock(&serve, error))
		return EXIT_FAILURE;
	do
		outcome = serve_start(&serve, error) ?
				  OUTCOME_FAIL :
				  serve_watch(&serve, watches, error);
	while (outcome == OUTCOME_RESTART);
	serve_stop(&serve);
	serve_unlock(&serve);
	return outcome == OUTCOME_STOP ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command serve_command = {
	.name = "serve",
	.arguments =
		"INTERFACE... [--ssid NAME] [--passphrase-file FILE | --open]\n"
		"       [--channel NUMBER[,NUMBER]...]",
	.help = "be an access point or a LAN port for phones and other devices, until stopped",
	.run = serve_run,
};
