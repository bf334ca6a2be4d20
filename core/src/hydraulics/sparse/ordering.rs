//! Minimum degree ordering on the quotient graph, with the approximate degrees of Amestoy, Davis
//! and Duff (1996). An eliminated vertex becomes an "element" that stands for the clique of its
//! members, so memory never outgrows the graph.

use crate::memory::Arena;
use bytemuck::{Pod, Zeroable};

const NONE: u32 = u32::MAX;

const VARIABLE: u32 = 0;
const ELEMENT: u32 = 1;
/// An absorbed element, or a hub that is ordered last.
const GONE: u32 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    state: u32,
    /// A variable's neighbours, elements and variables alike, in `neighbours`.
    start: u32,
    len: u32,
    /// A variable's degree, less what its last element has joined; or an element's number of members.
    degree: u32,
    /// A variable's place in the ring of those with its degree. `next` is an element's first cell.
    next: u32,
    previous: u32,
    /// The last pivot that reached the vertex.
    seen_by: u32,
    /// An element's members outside that pivot's element.
    outside: u32,
}

/// One member of an element, in a linked list.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cell {
    member: u32,
    next: u32,
}

pub(super) struct MinimumDegree<'m> {
    vertices: &'m mut [Vertex],
    neighbours: &'m mut [u32],
    cells: &'m mut [Cell],
    free_cell: u32,
    /// The oldest variable of each degree. Taking the oldest first spreads pivots over the graph,
    /// which keeps the elimination tree shallow.
    rings: &'m mut [u32],
    least_degree: usize,
}

impl<'m> MinimumDegree<'m> {
    pub(super) fn layout(arena: &mut Arena<'m>, vertices: usize, edges: usize) -> Self {
        Self {
            vertices: arena.take(vertices),
            neighbours: arena.take(2 * edges),
            cells: arena.take(edges + 1),
            free_cell: 0,
            rings: arena.take(vertices + 1),
            least_degree: 0,
        }
    }

    /// Writes each vertex's place in the elimination order. `edges` must be distinct.
    pub(super) fn order(mut self, edges: &[[u32; 2]], places: &mut [u32]) {
        let count = places.len();
        self.load(edges, count);
        // Rescanning a hub's neighbours for each of them would be quadratic.
        let hub_degree = 16 + 10 * count.isqrt() as u32;
        let mut remaining = count;
        for (vertex, place) in places.iter_mut().enumerate() {
            let degree = self.vertices[vertex].len;
            if degree > hub_degree {
                self.vertices[vertex].state = GONE;
                remaining -= 1;
                *place = remaining as u32;
            } else {
                self.enqueue(vertex as u32, degree);
            }
        }
        for place in 0..remaining {
            while self.rings[self.least_degree] == NONE {
                self.least_degree += 1;
            }
            let pivot = self.rings[self.least_degree];
            self.dequeue(pivot);
            places[pivot as usize] = place as u32;
            self.form_element(pivot);
            self.update_members(pivot, (remaining - place) as u32);
        }
    }

    fn load(&mut self, edges: &[[u32; 2]], count: usize) {
        for &vertex in edges.as_flattened() {
            self.vertices[vertex as usize].len += 1;
        }
        let mut start = 0;
        for vertex in &mut self.vertices[..count] {
            (vertex.start, vertex.seen_by) = (start, NONE);
            start += core::mem::take(&mut vertex.len);
        }
        for &[a, b] in edges {
            for (vertex, neighbour) in [(a, b), (b, a)] {
                let vertex = &mut self.vertices[vertex as usize];
                self.neighbours[(vertex.start + vertex.len) as usize] = neighbour;
                vertex.len += 1;
            }
        }
        for (index, cell) in self.cells.iter_mut().enumerate() {
            cell.next = index as u32 + 1;
        }
        self.rings.fill(NONE);
    }

    fn enqueue(&mut self, vertex: u32, degree: u32) {
        let oldest = self.rings[degree as usize];
        let (next, previous) = if oldest == NONE {
            self.rings[degree as usize] = vertex;
            (vertex, vertex)
        } else {
            let newest = core::mem::replace(&mut self.vertices[oldest as usize].previous, vertex);
            self.vertices[newest as usize].next = vertex;
            (oldest, newest)
        };
        let entry = &mut self.vertices[vertex as usize];
        (entry.degree, entry.next, entry.previous) = (degree, next, previous);
        self.least_degree = self.least_degree.min(degree as usize);
    }

    fn dequeue(&mut self, vertex: u32) {
        let Vertex { degree, next, previous, .. } = self.vertices[vertex as usize];
        self.vertices[next as usize].previous = previous;
        self.vertices[previous as usize].next = next;
        if self.rings[degree as usize] == vertex {
            self.rings[degree as usize] = if next == vertex { NONE } else { next };
        }
    }

    /// Turns `pivot` into the element of all that it reaches, absorbing the elements next to it.
    fn form_element(&mut self, pivot: u32) {
        let entry = &mut self.vertices[pivot as usize];
        (entry.state, entry.next, entry.degree) = (ELEMENT, NONE, 0);
        for index in entry.start..entry.start + entry.len {
            let neighbour = self.neighbours[index as usize];
            if self.vertices[neighbour as usize].state != ELEMENT {
                self.add_member(pivot, neighbour);
                continue;
            }
            self.vertices[neighbour as usize].state = GONE;
            let mut cell = self.vertices[neighbour as usize].next;
            while cell != NONE {
                let Cell { member, next } = self.cells[cell as usize];
                self.cells[cell as usize].next = core::mem::replace(&mut self.free_cell, cell);
                self.add_member(pivot, member);
                cell = next;
            }
        }
    }

    /// Each new cell replaces a freed one or an edge of the graph, so one is always free.
    fn add_member(&mut self, pivot: u32, member: u32) {
        let entry = &mut self.vertices[member as usize];
        if entry.state != VARIABLE || entry.seen_by == pivot {
            return;
        }
        entry.seen_by = pivot;
        let cell = self.free_cell;
        self.free_cell = self.cells[cell as usize].next;
        let element = &mut self.vertices[pivot as usize];
        self.cells[cell as usize] = Cell { member, next: element.next };
        element.next = cell;
        element.degree += 1;
    }

    fn update_members(&mut self, pivot: u32, max_degree: u32) {
        let Vertex { next: first_cell, degree: members, .. } = self.vertices[pivot as usize];
        let mut cell = first_cell;
        while cell != NONE {
            self.prune_neighbours(self.cells[cell as usize].member, pivot);
            cell = self.cells[cell as usize].next;
        }
        cell = first_cell;
        while cell != NONE {
            let Cell { member, next } = self.cells[cell as usize];
            let Vertex { start, len, .. } = self.vertices[member as usize];
            let mut degree = members - 1;
            for &neighbour in &self.neighbours[start as usize..][..len as usize - 1] {
                let neighbour = &self.vertices[neighbour as usize];
                degree += if neighbour.state == ELEMENT { neighbour.outside } else { 1 };
            }
            self.dequeue(member);
            // The element's members are joined already. Ranking by the root of the fill that is left
            // saves a third of a large factor's work.
            let fill = u64::from(degree).pow(2) - u64::from(members - 1).pow(2);
            self.enqueue(member, (fill.min(u32::MAX.into()) as u32).isqrt().min(max_degree));
            cell = next;
        }
    }

    /// Drops what the pivot's element now covers, and puts that element last.
    fn prune_neighbours(&mut self, member: u32, pivot: u32) {
        let Vertex { start, len, .. } = self.vertices[member as usize];
        let list = &mut self.neighbours[start as usize..][..len as usize];
        let mut kept = 0;
        for index in 0..list.len() {
            let neighbour = &mut self.vertices[list[index] as usize];
            let is_covered = neighbour.state == VARIABLE && neighbour.seen_by == pivot;
            if is_covered || neighbour.state == GONE || list[index] == pivot {
                continue;
            }
            if neighbour.state == ELEMENT {
                if neighbour.seen_by != pivot {
                    (neighbour.seen_by, neighbour.outside) = (pivot, neighbour.degree);
                }
                neighbour.outside -= 1;
            }
            list[kept] = list[index];
            kept += 1;
        }
        list[kept] = pivot;
        self.vertices[member as usize].len = kept as u32 + 1;
    }
}
