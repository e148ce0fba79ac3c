"""The bulge case in NGSolve, with the same element, cells and loads, natively compiled, on one thread."""

import json
import math
import time

import ngsolve as ng
from ngsolve.meshes import MakeStructured2DMesh

K, D, DEGREE, SIDE = 1.0, 1e-3, 2, 32
PRESSURES = (0.002, 0.01, 0.05, 0.2, 0.5)


def density(I: ng.CF, II: ng.CF) -> ng.CF:
    total = 0
    for angle in (0, math.pi / 3, 2 * math.pi / 3):
        a, b = ng.CF((math.cos(angle), math.sin(angle))), ng.CF((-math.sin(angle), math.cos(angle)))
        square, hinge = (I * a) * a, 4 * (II * b) * b - ng.Trace(II)
        total += K / math.sqrt(3) * (ng.sqrt(square) - 1) ** 2
        total += D / (12 * math.sqrt(3)) * square * hinge * hinge / ng.Det(I)
    return total


def main() -> None:
    ng.SetNumThreads(1)
    mesh = MakeStructured2DMesh(quads=False, nx=SIDE, ny=SIDE, flip_triangles=True)
    tensors = ng.HDivDiv(mesh, order=DEGREE - 1, discontinuous=True)
    angles = ng.NormalFacetFESpace(mesh, order=DEGREE - 1, dirichlet=".*")
    scalars = ng.H1(mesh, order=DEGREE, dirichlet=".*")
    space = scalars * scalars * scalars * tensors * tensors * angles
    *u, moment, II, angle = space.TrialFunction()

    F = ng.CF((1, 0, 0, 1, 0, 0), dims=(3, 2)) + ng.CF(tuple(ng.grad(c) for c in u), dims=(3, 2))
    cross = ng.Cross(F[:, 0], F[:, 1])
    normal, I = cross / ng.Norm(cross), ng.Interpolate(F.trans * F, ng.HCurlCurl(mesh, order=1, discontinuous=True))
    within = sum((normal[i] * u[i].Operator("hesse") for i in (1, 2)), normal[0] * u[0].Operator("hesse"))
    outward = ng.specialcf.normal(2)
    along = F * ng.CF((-outward[1], outward[0]))
    turn = ng.atan(ng.Cross(along, cross)[2] / ng.Norm(along) / cross[2]) + angle * outward
    pressure = ng.Parameter(0.0)
    inside = [
        density(I, II),
        ng.InnerProduct(moment, within),
        -ng.InnerProduct(moment, II),
        -pressure * u[2] * cross[2],
    ]
    on_edges = -((moment * outward) * outward) * ng.Norm(cross) / ng.Norm(along) * turn

    # Separate terms, and the element's own low-order rules, make NGSolve several times faster.
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    rules = {ng.TRIG: ng.IntegrationRule(ng.TRIG, 2 * DEGREE - 2), ng.SEGM: ng.IntegrationRule(ng.SEGM, 2 * DEGREE - 1)}
    for term in inside:
        form += ng.Variation(term.Compile(True, wait=True) * ng.dx(intrules=rules))
    form += ng.Variation(on_edges.Compile(True, wait=True) * ng.dx(element_boundary=True, intrules=rules))

    state, start, iterations = ng.GridFunction(space), time.perf_counter(), 0
    with ng.TaskManager():
        for p in PRESSURES:
            pressure.Set(p)
            status, count = ng.solvers.Newton(form, state, maxerr=1e-6 * p, inverse="sparsecholesky", printing=False)
            if status:
                raise SystemExit(f"NGSolve did not converge at the pressure {p}")
            iterations += count
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "iterations": iterations, "potential": form.Energy(state.vec)}))


if __name__ == "__main__":
    main()
