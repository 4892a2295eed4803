// SPDX-License-Identifier: GPL-2.0-only
/*
 * "marasctl rejoin" puts a node's interfaces back in the mesh whenever they drop
 * out, and carries out a saved join after a reboot. It does not ask whether the
 * cause was a suspend, rfkill, a driver's restart or a replug: after any event, it
 * compares each interface with the plan.
 */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>

#include "lib/os/nl80211.h"
#include "lib/os/rtnetlink.h"
#include "marasctl/host/netdev.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/join/lock.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/command.h"

/* The time between checks while an interface is out, or events keep coming. */
#define INTERVAL_MS 2000
/* Some drivers may leave a cell with no event. */
#define QUIET_INTERVAL_MS 30000
/* After each failure, the number of intervals until the next try doubles up to this. */
#define MAX_BACKOFF 32

struct link_state {
	/* The intervals that it has been out of the mesh, and how many pass before a retry. */
	unsigned int out;
	unsigned int backoff;
	uint32_t carrier_changes;
	/* Why it cannot be put back at present, or NULL. */
	const char *obstacle;
};

struct rejoin {
	struct join join;
	struct link_state links[PLAN_MAX_INTERFACES];
};

static void error_log(const struct error *error)
{
	fprintf(stderr, "marasctl: %s\n", error->text);
}

/* Follows an interface that is renamed, as marasd does. One that is gone may come back. */
static void interface_locate(struct plan_interface *interface)
{
	char name[IF_NAMESIZE];

	if (if_indextoname(interface->ifindex, name))
		memcpy(interface->name, name, sizeof(name));
	else
		interface->ifindex = if_nametoindex(interface->name);
}

static const char *interface_obstacle(const struct plan_interface *interface)
{
	struct rfkill rfkill = rfkill_get(interface->name);

	if (!interface->ifindex)
		return "is missing";
	if (interface->is_radio != nl80211_is_radio(interface->ifindex))
		return "is now another kind of interface";
	return rfkill.soft || rfkill.hard ? "is turned off by rfkill" : NULL;
}

static bool interface_is_linked(const struct join *join,
				const struct plan_interface *interface)
{
	int ifindex = interface->ifindex;

	if (!interface->is_radio)
		return record_has(&join->record, "cable", ifindex) &&
		       netdev_get(ifindex).is_up;
	return record_has(&join->record, "radio", ifindex) &&
	       wifi_has_joined(ifindex, join->plan.link);
}

static bool interface_is_addressed(const struct plan *plan, int ifindex)
{
	struct prefix found;

	for (int i = 0; i < FAMILIES; i++)
		if (plan->families[i].is_used &&
		    !netdev_find_address(ifindex, &plan->families[i].address,
					 &found))
			return false;
	return true;
}

static int interface_restore(struct join *join,
			     struct plan_interface *interface,
			     struct error *error)
{
	leave_undo_missing(&join->record);
	/* A manager that took the interface may have left it linked, but with no address. */
	if (take_from_networkd(join, interface, error) ||
	    take_from_network_manager(join, interface, error))
		return -1;
	if (!interface_is_linked(join, interface) &&
	    (interface_take(join, interface, error) ||
	     (interface->is_radio && cell_enter(join, interface, error))))
		return -1;
	return addresses_add(join, interface, error);
}

static void link_restore(struct link_state *link, struct join *join,
			 struct plan_interface *interface)
{
	const char *obstacle = interface_obstacle(interface);
	struct error error;

	if (obstacle && obstacle != link->obstacle)
		printf("%s %s; waiting for it\n", interface->name, obstacle);
	link->obstacle = obstacle;
	/* At least one interval passes, so that a change by hand can be finished. */
	if (obstacle || link->out++ < link->backoff)
		return;
	link->out = 0;
	link->backoff = MIN(2 * link->backoff + 1, MAX_BACKOFF);
	if (interface_restore(join, interface, &error)) {
		error_log(&error);
		return;
	}
	link->carrier_changes = netdev_get(interface->ifindex).carrier_changes;
	printf("%s is in \"%s\" again\n", interface->name, join->plan.name);
}

/* Returns whether the interface was in the mesh. */
static bool link_check(struct link_state *link, struct join *join,
		       struct plan_interface *interface)
{
	uint32_t carrier_changes;
	struct error error;

	interface_locate(interface);
	if (!interface->ifindex || !interface_is_linked(join, interface) ||
	    !interface_is_addressed(&join->plan, interface->ifindex)) {
		link_restore(link, join, interface);
		return false;
	}
	/* wpa_supplicant may have left the cell and entered it again by itself. */
	carrier_changes = netdev_get(interface->ifindex).carrier_changes;
	if (interface->is_radio && carrier_changes != link->carrier_changes &&
	    cell_tune(join, interface, &error))
		error_log(&error);
	*link = (struct link_state){ .backoff = 1,
				     .carrier_changes = carrier_changes };
	return true;
}

/* Whether the node has lost its address, and has another from the same prefix. */
static bool address_was_replaced(struct plan *plan, struct prefix *own)
{
	struct prefix found, other = { 0 };

	plan_for_each_interface(interface, plan) {
		if (!netdev_find_address(interface->ifindex, own, &found))
			continue;
		if (prefix_equal(&found, own))
			return false;
		other = found;
	}
	if (other.bits)
		*own = other;
	return other.bits;
}

/* An address that was changed by hand, as to end a conflict, must not come back. */
static void addresses_adopt(struct plan *plan)
{
	struct error error;

	for (int i = 0; i < FAMILIES; i++) {
		if (!plan->families[i].is_used ||
		    !address_was_replaced(plan, &plan->families[i].address))
			continue;
		if (plan_save(plan, record_path("plan").text, &error) ||
		    (plan->is_persistent &&
		     plan_save(plan, PLAN_SAVED, &error)))
			error_log(&error);
	}
}

static bool rejoin_check(struct rejoin *rejoin)
{
	struct plan *plan = &rejoin->join.plan;
	bool is_whole = true;

	addresses_adopt(plan);
	for (size_t i = 0; i < plan->interface_count; i++)
		is_whole &= link_check(&rejoin->links[i], &rejoin->join,
				       &plan->interfaces[i]);
	return is_whole;
}

/*
 * Lets an interval pass, but stops the wpa_supplicant of an unplugged radio at once.
 * Otherwise it would take the next radio of that name into the mesh while a manager
 * makes that radio a station, and Linux 6.1 then loses track of the mesh.
 */
static void rejoin_pause(struct rejoin *rejoin)
{
	for (int ms = 0; ms < INTERVAL_MS; ms += POLL_MS) {
		leave_undo_missing_encryption(&rejoin->join.record);
		usleep(POLL_MS * 1000);
	}
}

static int rejoin_watch(struct rejoin *rejoin, struct error *error)
{
	int fd = rtnetlink_watch(RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
				 RTMGRP_IPV6_IFADDR);

	if (fd < 0)
		return error_set(error, "cannot watch the interfaces: %m");
	while (record_exists()) {
		if (rejoin_check(rejoin))
			poll(&(struct pollfd){ fd, POLLIN, 0 }, 1,
			     QUIET_INTERVAL_MS);
		rejoin_pause(rejoin);
		while (recv(fd, NULL, 0, 0) >= 0 || errno == ENOBUFS)
			continue;
		/* Each wpa_supplicant that has ended is a child of this process. */
		while (waitpid(-1, NULL, WNOHANG) > 0)
			continue;
	}
	close(fd);
	return 0;
}

/* Interfaces may appear late in a boot, so neither this nor marasd insists on them. */
static int boot_take_steps(struct rejoin *rejoin, struct error *error)
{
	struct join *join = &rejoin->join;

	if (join_check_daemon(join, error) || join_load_module(join, error) ||
	    join_set_country(join, error))
		return -1;
	rejoin_check(rejoin);
	join->daemon_waits = true;
	if (join_start_daemon(join, error) || service_publish(join, error))
		return -1;
	return record_add(&join->record, "persist", 0, json_object(), error);
}

static int rejoin_boot(struct rejoin *rejoin, struct error *error)
{
	struct join *join = &rejoin->join;
	int result;

	if (access(PLAN_SAVED, F_OK))
		return error_set(
			error,
			"this node has joined no mesh, and no join is saved; run \"marasctl join\" with --persist");
	if (lock_take(LOCK_JOIN, error) ||
	    plan_load(&join->plan, PLAN_SAVED, error))
		return -1;
	record_begin(&join->record, join->plan.name, join->plan.args);
	result = boot_take_steps(rejoin, error);
	if (result)
		leave_undo(&join->record);
	lock_release(LOCK_JOIN);
	return result;
}

static int rejoin_resume(struct rejoin *rejoin, struct error *error)
{
	struct join *join = &rejoin->join;

	if (record_load(&join->record, error))
		return -1;
	if (!record_has(&join->record, "service", 0))
		return error_set(
			error,
			"the join was cut short, or made by an earlier marasctl; run \"marasctl leave\", and join again");
	return plan_load(&join->plan, record_path("plan").text, error);
}

static int rejoin_run(char **args, struct error *error)
{
	struct rejoin rejoin = { 0 };
	int result = lock_take(LOCK_REJOIN, error);

	setlinebuf(stdout);
	if (!result)
		result = record_exists() ? rejoin_resume(&rejoin, error) :
					   rejoin_boot(&rejoin, error);
	if (!result)
		result = rejoin_watch(&rejoin, error);
	record_free(&rejoin.join.record);
	plan_free(&rejoin.join.plan);
	return result;
}

const struct command rejoin_command = {
	.name = "rejoin",
	.arguments = "",
	.help = "keep this node in its mesh; join starts this, and so does a boot after --persist",
	.run = rejoin_run,
};
