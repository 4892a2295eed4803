// SPDX-License-Identifier: GPL-2.0-only
/* Runs the meshes of both families on one timer and one module. */
#include "marasd/router/router.h"

#include "marasd/linux/client_fib.h"
#include "lib/os/clock.h"
#include "marasd/router/monitor.h"

struct node *router_node(struct router *router, enum family family)
{
	struct node *node = router->meshes[family].node;

	if (node)
		node_advance(node, clock_now_ms());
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
	ev_timer_set(&router->timer, (double)(next_ms - clock_now_ms()) / 1000,
		     0);
	ev_timer_start(loop, &router->timer);
}

static struct node *node_for(const struct router *router,
			     const struct address *address)
{
	return router->meshes[address_family(address)].node;
}

static void router_no_route(void *router, const struct route_key *key)
{
	struct node *node = node_for(router, &key->destination);

	monitor_route("no-route", key, NULL, 0, NULL);
	if (node)
		stack_no_route(node, key);
}

static void router_flow(void *router, const struct neighbour_key *previous,
			struct flow_report *flow)
{
	struct node *node = node_for(router, &flow->key.destination);

	if (node)
		stack_flow(node, previous, flow);
}

static void router_frame_failed(void *router,
				const struct module_neighbour *neighbour)
{
	struct node *node = node_for(router, &neighbour->key.address);

	if (node)
		node_tx_status(node, &neighbour->key, &neighbour->frames);
}

static void router_overflow(void *context)
{
	struct router *router = context;
	struct node *node;

	router_for_each_node(node, router)
		node_poll_tx_status(node);
}

bool router_read_events(struct router *router)
{
	static const struct module_listener listener = {
		.no_route = router_no_route,
		.flow = router_flow,
		.frame_failed = router_frame_failed,
		.overflow = router_overflow,
	};

	router_advance(router);
	return module_read_events(router->host.module, &listener, router);
}

void router_init(struct router *router, const struct options *options,
		 struct module *module)
{
	router->host.options = options;
	router->host.module = module;
	for (int family = 0; family < FAMILIES; family++)
		mesh_init(&router->meshes[family], &router->host, family);
	ev_init(&router->timer, router_wake);
	ev_prepare_init(&router->before_sleep, router_set_alarm);
	ev_prepare_start(EV_DEFAULT, &router->before_sleep);
}

static struct forwarding router_forwarding(const struct router *router)
{
	const struct options *options = router->host.options;
	struct forwarding forwarding = { 0 };

	options->protocol->configure(options->protocol_settings, &forwarding);
	return forwarding;
}

static int router_configure_module(struct router *router, bool takes_over,
				   struct error *error)
{
	const struct options *options = router->host.options;
	struct forwarding forwarding = router_forwarding(router);
	struct module_settings settings = {
		.control_port = udp_port(options->protocol),
		.linger_ms = options->daemon.linger_ms,
		.multicast_rate = options->daemon.multicast_rate,
		.takes_over = takes_over,
	};

	if (router->is_attached &&
	    module_has_settings(router->host.module, &forwarding, &settings))
		return 0;
	return module_attach(router->host.module, &forwarding, &settings,
			     error);
}

static int router_attach(struct router *router, struct error *error)
{
	struct error ignored;

	if (router->is_attached)
		return 0;
	router->host.has_inherited = router_forwarding(router).can_inherit &&
				     !router_configure_module(router, true,
							      &ignored);
	if (!router->host.has_inherited &&
	    router_configure_module(router, false, error))
		return -1;
	router->is_attached = true;
	return 0;
}

bool router_retune(struct router *router)
{
	struct error ignored;

	return !router->is_attached ||
	       !router_configure_module(router, true, &ignored);
}

/* An interface that has become another under the same index starts anew. */
static void router_take_interfaces(struct router *router,
				   const struct interface_set *interfaces)
{
	for (size_t i = 0; i < router->host.interfaces.count; i++) {
		const struct interface *old =
			&router->host.interfaces.members[i];

		if (old->was_removed)
			sysctls_forget(&router->host.sysctls, old->ifindex);
		if (!old->was_removed && !old->may_have_changed)
			continue;
		for (int family = 0; family < FAMILIES; family++)
			ports_leave(&router->meshes[family].ports,
				    old->ifindex);
	}
	router->host.interfaces = *interfaces;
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
		status = ports_update(&router->meshes[family].ports, error);
		worst = status ? status : worst;
	}
	/* A start that is about to be refused does and says nothing else. */
	if (!(worst && router->is_starting) &&
	    host_set_sysctls(&router->host, error))
		worst = STATUS_PRIVILEGE;
	if (worst && router->is_starting)
		return worst;
	for (int family = 0; family < FAMILIES; family++) {
		status = mesh_update_node(&router->meshes[family], error);
		worst = status ? status : worst;
	}
	router->host.has_inherited &= !router_has_node(router);
	return worst;
}

bool router_drain(struct router *router)
{
	const struct protocol_ops *protocol = router->host.options->protocol;
	bool is_relaying = false;
	struct node *node;

	router_for_each_node(node, router)
		is_relaying |= protocol->drain && protocol->drain(node->state);
	return is_relaying;
}

void router_release(struct router *router)
{
	for (int family = 0; family < FAMILIES; family++)
		mesh_release(&router->meshes[family]);
}

void router_clean_up(struct router *router)
{
	struct error error;

	if (!module_open(router->host.module, &error) &&
	    !module_find(router->host.module, 0, &error))
		module_detach(router->host.module);
	for (int family = 0; family < FAMILIES; family++) {
		gateway_routes_clean_up(&router->meshes[family].gateway_routes);
		client_fib_clear(family);
	}
	tunnel_close(&router->host.tunnel);
	sysctls_restore(&router->host.sysctls);
}

void router_stop(struct router *router)
{
	if (!router->is_attached)
		return;
	module_detach(router->host.module);
	router->is_attached = false;
	for (int family = 0; family < FAMILIES; family++)
		mesh_stop(&router->meshes[family]);
	radios_close(&router->host.radios);
	sysctls_restore(&router->host.sysctls);
}
