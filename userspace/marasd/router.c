// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/router.h"

#include <time.h>

#include "marasd/linux/udp.h"

static int64_t clock_ms(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Time asleep counts, so that what was learnt before a suspend has aged. */
int64_t router_now_ms(void)
{
	return clock_ms(CLOCK_BOOTTIME) + 1;
}

int64_t router_stamp_ms(void)
{
	return clock_ms(CLOCK_REALTIME);
}

struct node *router_node(struct router *router, enum family family)
{
	struct node *node = router->meshes[family].node;

	if (node)
		node_advance(node, router_now_ms());
	return node;
}

static void router_advance(struct router *router)
{
	for (int family = 0; family < FAMILIES; family++)
		router_node(router, family);
}

bool router_has_node(struct router *router)
{
	router_advance(router);
	return router->meshes[FAMILY_IPV4].node ||
	       router->meshes[FAMILY_IPV6].node;
}

static void router_wake(struct ev_loop *loop, ev_timer *timer, int events)
{
	router_advance(container_of(timer, struct router, timer));
}

static void router_set_alarm(struct ev_loop *loop, ev_prepare *prepare,
			     int events)
{
	struct router *router = container_of(prepare, struct router,
					     before_sleep);
	int64_t next_ms = TIME_NEVER;

	for (int family = 0; family < FAMILIES; family++) {
		const struct node *node = router->meshes[family].node;

		if (node && node_next_ms(node) < next_ms)
			next_ms = node_next_ms(node);
	}
	if (ev_is_active(&router->timer) && next_ms == router->alarm_ms)
		return;
	router->alarm_ms = next_ms;
	ev_timer_stop(loop, &router->timer);
	if (next_ms == TIME_NEVER)
		return;
	ev_timer_set(&router->timer, (double)(next_ms - router_now_ms()) / 1000,
		     0);
	ev_timer_start(loop, &router->timer);
}

void router_init(struct router *router, const struct options *options,
		 struct module *module)
{
	router->options = options;
	router->module = module;
	for (int family = 0; family < FAMILIES; family++)
		mesh_init(&router->meshes[family], router, family);
	ev_init(&router->timer, router_wake);
	ev_prepare_init(&router->before_sleep, router_set_alarm);
	ev_prepare_start(EV_DEFAULT, &router->before_sleep);
}

static int router_attach(struct router *router, struct error *error)
{
	const struct options *options = router->options;
	struct module_settings settings = {
		.control_port = udp_port(options->protocol),
		.linger_ms = options->daemon.linger_ms,
		.multicast_rate = options->daemon.multicast_rate,
	};
	struct forwarding forwarding = { 0 };

	if (router->is_attached)
		return 0;
	options->protocol->configure(options->protocol_settings, &forwarding);
	if (module_attach(router->module, &forwarding, &settings, error))
		return -1;
	router->is_attached = true;
	return 0;
}

static void interface_want_sysctls(const struct interface *interface,
				   bool has_company, struct sysctls *sysctls)
{
	uint32_t ifindex = interface->ifindex;

	if (interface->carries[FAMILY_IPV6]) {
		sysctls_want(sysctls, SYSCTL_ALL, "ipv6/forwarding", 1);
		sysctls_want(sysctls, ifindex, "ipv6/accept_redirects", 0);
	}
	if (!interface->carries[FAMILY_IPV4])
		return;
	/* Redirects are sent if either this or the interface's setting is on. */
	sysctls_want(sysctls, SYSCTL_ALL, "ipv4/send_redirects", 0);
	sysctls_want(sysctls, ifindex, "ipv4/send_redirects", 0);
	sysctls_want(sysctls, ifindex, "ipv4/accept_redirects", 0);
	sysctls_want(sysctls, ifindex, "ipv4/forwarding", 1);
	/* Or a neighbour with this node's address would go unheard. */
	sysctls_want(sysctls, ifindex, "ipv4/accept_local", 1);
	/* The FIB knows one interface for the prefix; packets come by all. */
	if (has_company)
		sysctls_want(sysctls, ifindex, "ipv4/rp_filter", 2);
}

int router_set_sysctls(struct router *router, struct error *error)
{
	const struct interface_set *set = &router->interfaces;

	sysctls_begin(&router->sysctls);
	for (size_t i = 0; i < set->count; i++)
		interface_want_sysctls(&set->members[i],
				       router->options->interface_count > 1,
				       &router->sysctls);
	gateway_routes_want_sysctls(&router->meshes[FAMILY_IPV4].gateway_routes,
				    &router->sysctls);
	return sysctls_commit(&router->sysctls, error);
}

/* An interface that has become another under the same index starts anew. */
static void router_take_interfaces(struct router *router,
				   const struct interface_set *interfaces)
{
	for (size_t i = 0; i < router->interfaces.count; i++) {
		const struct interface *old = &router->interfaces.members[i];

		if (old->was_removed)
			sysctls_forget(&router->sysctls, old->ifindex);
		if (!old->was_removed && !old->is_in_doubt)
			continue;
		for (int family = 0; family < FAMILIES; family++)
			mesh_leave(&router->meshes[family], old->ifindex);
	}
	router->interfaces = *interfaces;
}

enum status router_update(struct router *router,
			  const struct interface_set *interfaces,
			  struct error *error)
{
	enum status worst = STATUS_OK, status;

	router_advance(router);
	router_take_interfaces(router, interfaces);
	if (router_attach(router, error))
		return STATUS_MODULE;
	for (int family = 0; family < FAMILIES; family++) {
		status = mesh_update_ports(&router->meshes[family], error);
		worst = status ? status : worst;
	}
	/* A start that is about to be refused does and says nothing else. */
	if (!(worst && router->must_be_whole) &&
	    router_set_sysctls(router, error))
		worst = STATUS_PRIVILEGE;
	if (worst && router->must_be_whole)
		return worst;
	for (int family = 0; family < FAMILIES; family++) {
		status = mesh_update_node(&router->meshes[family], error);
		worst = status ? status : worst;
	}
	return worst;
}

void router_stop(struct router *router)
{
	if (!router->is_attached)
		return;
	module_detach(router->module);
	router->is_attached = false;
	for (int family = 0; family < FAMILIES; family++)
		mesh_stop(&router->meshes[family]);
	sysctls_restore(&router->sysctls);
}
