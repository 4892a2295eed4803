/* SPDX-License-Identifier: GPL-2.0-only */
/* What a node and its services ask of a real host. The context is a struct ports. */
#ifndef MARASD_ROUTER_PLATFORM_H
#define MARASD_ROUTER_PLATFORM_H

#include "marasd/services/link_mtu.h"
#include "marasd/services/topology.h"

extern const struct platform_ops host_platform;
extern const struct topology_ops host_topology;
extern const struct link_mtu_ops host_link_mtu;

#endif
