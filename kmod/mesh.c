// SPDX-License-Identifier: GPL-2.0-only
/* Finds a network namespace's mesh, and defines the lock on all meshes. */

#include "mesh.h"

DEFINE_MUTEX(maras_mutex);
unsigned int maras_net_id __read_mostly;

struct maras_mesh *maras_mesh_of(const struct net *net)
{
	return rcu_dereference_check(maras_net(net)->mesh,
				     lockdep_is_held(&maras_mutex));
}
